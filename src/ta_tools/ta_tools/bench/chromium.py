"""The machine's own Chromium, headless and offline, under Playwright."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ta_core.model.errors import InputError

if TYPE_CHECKING:
    from playwright.sync_api import Browser

MISSING = "no Chromium: install it, or set TA_CHROMIUM to its path"
_NO_NAMES = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


def find_chromium() -> str | None:
    """Return the path of `$TA_CHROMIUM`, or else of a Chromium on `PATH`, or None."""
    chosen = os.environ.get("TA_CHROMIUM")
    names = [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def require_chromium() -> str:
    """Return Chromium's path. Raise `InputError` if it or Playwright is missing."""
    if (executable := find_chromium()) is None:
        raise InputError(MISSING)
    if find_spec("playwright") is None:
        raise InputError("driving Chromium needs Playwright: pip install playwright")
    return executable


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start a browser with no GPU that reaches nothing but loopback."""
    executable = require_chromium()
    from playwright.sync_api import sync_playwright

    # Playwright itself turns off background networking, and the sandbox, as root needs.
    options = ["--disable-gpu", "--disable-quic", _NO_NAMES]
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=executable, args=options)) as browser,
    ):
        yield browser
