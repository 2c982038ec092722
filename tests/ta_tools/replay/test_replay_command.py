import io
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from ta_bringup.cli import main
from ta_coordinator.palette import ROBOT_COLOURS
from ta_core.model.geometry import Box
from ta_tools.replay import picture
from ta_tools.replay.timeline import Timeline


@pytest.fixture
def folder(story, tmp_path):
    story.write(tmp_path / "run")
    return tmp_path / "run"


def roles_on_map(image):
    """Return the roles whose colour is in a picture's left part, where there is no legend."""
    pixels = np.asarray(image.convert("RGB"))[:, : image.width * 5 // 8]
    return {
        role
        for role, colour in ROBOT_COLOURS.items()
        if (pixels == ImageColor.getrgb(colour)).all(axis=2).sum() > 10
    } - {"waiting", "spare"}  # which are drawn as thin outlines


def test_it_adds_a_page_and_leaves_the_run_as_it_was(folder, capsys):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["replay", str(folder)]) == 0
    page = folder / "replay.html"
    assert capsys.readouterr().out == f"{page}\n"
    before[page] = page.read_bytes()
    assert before[page].startswith(b"<!doctype html>")
    assert main(["replay", str(folder)]) == 0
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_png_shows_the_end_or_the_moment_asked_for(folder, tmp_path):
    assert main(["replay", str(folder), "--png"]) == 0
    assert roles_on_map(Image.open(folder / "replay.png")) == {"arrived", "crashed"}
    early = tmp_path / "new folder" / "early.png"
    assert main(["replay", str(folder), "--png", str(early), "--at", "1.5"]) == 0
    assert roles_on_map(Image.open(early)) == {"courier", "driving"}


def test_the_gif_runs_from_start_to_end_and_loops(folder, monkeypatch):
    monkeypatch.setattr(picture, "FRAMES", 5)
    assert main(["replay", str(folder), "--gif"]) == 0
    gif = Image.open(folder / "replay.gif")
    assert (gif.n_frames, gif.info["loop"]) == (5, 0)
    assert roles_on_map(gif) == {"courier", "driving"}
    gif.seek(4)
    assert roles_on_map(gif) == {"arrived", "crashed"}


def test_a_long_arena_gets_a_low_picture_and_a_name_is_not_read_as_mathematics(story):
    scenario = replace(story.scenario, arena=Box(0, 0, 1000, 10), strategy=r"$\nonsense{$")
    image = Image.open(io.BytesIO(picture.png(Timeline(replace(story, scenario=scenario)), 8)))
    assert image.height < image.width / 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "run/result.json"], "must end in .html"),
        (["--gif", "run/events.csv"], "must end in .gif"),
        (["--out", "run/result.json/page.html"], "cannot write it"),
        (["--png", "--at", "9"], "runs from 0 to 8 s"),
        (["--png", "--at", "nan"], "runs from 0 to 8 s"),
        (["--at", "1"], "add --png"),
    ],
)
def test_a_bad_flag_is_refused_and_nothing_is_written(folder, flags, message, capsys, monkeypatch):
    monkeypatch.chdir(folder.parent)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["replay", "run", *flags]) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("name", ["result.json", "scenario.yaml", "trajectories.csv", "events.csv"])
@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("?")])
def test_a_missing_or_damaged_file_is_named(folder, name, damage, capsys):
    damage(folder / name)
    assert main(["replay", str(folder)]) == 2
    assert name in capsys.readouterr().err


def test_a_run_outlives_its_plug_in(story, tmp_path, caplog):
    scenario, result = (replace(part, strategy="gone") for part in (story.scenario, story.result))
    replace(story, scenario=scenario, result=result).write(tmp_path)
    assert main(["replay", str(tmp_path)]) == 0
    assert "drawing no cells" in caplog.text


def test_a_missing_folder_is_named(folder, capsys):
    shutil.rmtree(folder)
    assert main(["replay", str(folder)]) == 2
    assert str(folder) in capsys.readouterr().err
    assert not folder.exists()
