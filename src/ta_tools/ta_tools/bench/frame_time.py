"""The frame times of a replay page, played in headless Chromium with no GPU."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ta_core.model.errors import InputError
from ta_tools.bench.chromium import chromium
from ta_tools.bench.figure import MeasurementError
from ta_tools.bench.table_row import TableRow

if TYPE_CHECKING:
    from playwright.sync_api import Browser, CDPSession

_PLAY = """() => new Promise((resolve) => {
    const times = [], button = document.getElementById("play");
    const frame = (now) => {
        times.push(now);
        if (button.textContent === "Play") resolve(times);
        else requestAnimationFrame(frame);
    };
    button.click();
    requestAnimationFrame(frame);
})"""


def check_page(page: Path) -> None:
    """Raise `InputError` unless `page` is a file that `ta replay` wrote."""
    try:
        content = page.read_bytes()
    except OSError as error:
        raise InputError(f"{page}: cannot read it: {error.strerror}") from None
    if b'id="play"' not in content or b'id="clock"' not in content:
        raise InputError(f"{page}: not a replay page; `ta replay DIR` writes one")


def measure(page: Path) -> Iterator[TableRow]:
    """Play `page` from start to end, and yield its size and frame times."""
    from playwright.sync_api import Error

    try:
        with chromium() as browser:
            times, cpu_seconds = _play(browser, page)
    except Error as error:
        raise MeasurementError(str(error).partition("\n")[0]) from None
    if len(times) < 2:
        raise MeasurementError("it ended within one frame")
    gaps = np.diff(times)
    values = {
        "kilobytes": page.stat().st_size / 1000,
        "frames_per_second": float(1000 / gaps.mean()),
        "median_ms": float(np.median(gaps)),
        "p99_ms": float(np.percentile(gaps, 99)),
        "cpu_ms": 1000 * cpu_seconds / len(gaps),
    }
    text = (
        "{kilobytes:.0f} kB, {frames_per_second:.0f} frames/s; a frame: median {median_ms:.1f} ms, "
        "99th percentile {p99_ms:.1f} ms, CPU {cpu_ms:.1f} ms"
    )
    yield TableRow(str(page), values, text.format_map(values))


def _play(browser: Browser, page: Path) -> tuple[list[float], float]:
    """Return each frame's time in milliseconds, and the CPU seconds that they all took."""
    tab = browser.new_page(
        viewport={"width": 1280, "height": 800}, reduced_motion="reduce", offline=True
    )
    tab.goto(page.resolve().as_uri())
    tab.locator("#clock:not(:empty)").wait_for()
    devtools = tab.context.new_cdp_session(tab)
    devtools.send("Performance.enable")
    before = _cpu_seconds(devtools)
    times = tab.evaluate(_PLAY)
    return times, _cpu_seconds(devtools) - before


def _cpu_seconds(devtools: CDPSession) -> float:
    """Return the CPU time of the page's process, which also rasterises the canvas."""
    metrics = devtools.send("Performance.getMetrics")["metrics"]
    return float(next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime"))
