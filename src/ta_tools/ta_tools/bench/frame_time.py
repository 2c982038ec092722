"""Play replay pages in headless Chromium with no GPU, and print their frame times.

Usage: frame_time.py PAGE...
"""

import sys
from pathlib import Path

import numpy as np

from ta_tools.bench.chromium import chromium

PLAY = """() => new Promise((resolve) => {
    const times = [], button = document.getElementById("play");
    const frame = (now) => {
        times.push(now);
        if (button.textContent === "Play") resolve(times);
        else requestAnimationFrame(frame);
    };
    button.click();
    requestAnimationFrame(frame);
})"""


def cpu_seconds(session):
    """Return the CPU time of the page's process, which also rasterises the canvas."""
    metrics = session.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")


def measure(browser, page):
    tab = browser.new_page(viewport={"width": 1280, "height": 800}, reduced_motion="reduce")
    tab.goto(page.resolve().as_uri())
    tab.locator("#clock:not(:empty)").wait_for()
    session = tab.context.new_cdp_session(tab)
    session.send("Performance.enable")
    before = cpu_seconds(session)
    gaps = np.diff(tab.evaluate(PLAY))
    cpu = 1000 * (cpu_seconds(session) - before) / len(gaps)
    median, worst = np.percentile(gaps, [50, 99])
    print(
        f"{page}: {page.stat().st_size / 1000:.0f} kB, {1000 / gaps.mean():.0f} frames/s; a frame: "
        f"median {median:.1f} ms, 99th percentile {worst:.1f} ms, CPU {cpu:.1f} ms"
    )
    tab.close()


if __name__ == "__main__":
    with chromium() as browser:
        for name in sys.argv[1:]:
            measure(browser, Path(name))
