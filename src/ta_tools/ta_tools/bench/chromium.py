"""The machine's own Chromium, headless and offline, under Playwright."""

import os
import shutil
from contextlib import closing, contextmanager

MISSING = "no Chromium: install it, or set TA_CHROMIUM to its path"


def find_chromium():
    chosen = os.environ.get("TA_CHROMIUM")
    names = [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    if (executable := find_chromium()) is None:
        raise SystemExit(MISSING)
    # Playwright itself turns off background networking, and the sandbox, as root needs.
    options = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=executable, args=options)) as browser,
    ):
        yield browser
