"""`ta bench replay` plays a page to its end. How fast it does, is not tested."""

import json
import subprocess
import sys

import pytest

from ta_bringup.cli import main


@pytest.fixture
def page(story, tmp_path):
    story.write(tmp_path)
    assert main(["replay", str(tmp_path)]) == 0
    return tmp_path / "replay.html"


@pytest.mark.usefixtures("browser")  # for its skip; a process can drive only one Playwright
def test_a_page_is_played_and_measured(page):
    command = [sys.executable, "-m", "ta_tools", "bench", "replay", "--page", page, "--json"]
    (row,) = json.loads(subprocess.check_output(command, timeout=300))["rows"]
    assert row["kilobytes"] == page.stat().st_size / 1000
    assert 0 < row["median_ms"] <= row["p99_ms"]
    assert row["cpu_ms"] > 0


def test_a_missing_browser_is_named(page, capsys, monkeypatch):
    monkeypatch.setenv("TA_CHROMIUM", str(page.with_name("no-browser")))
    assert main(["bench", "replay", "--page", str(page)]) == 2
    assert "no Chromium" in capsys.readouterr().err
