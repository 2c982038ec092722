"""Where launch/, config/ and the message definitions are, however the project was installed."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def share_path(relative: str) -> Path:
    """Return the path of a shipped file, named as in the checkout: `config/demo.yaml`."""
    roots = [_PACKAGE / "share"]  # a wheel
    for parent in _PACKAGE.parents:
        if (parent / "src" / "ta_bringup").resolve() == _PACKAGE.parent:
            roots.append(parent)  # a checkout
        roots.append(parent / "share" / "ta_bringup")  # a colcon install
    return next(root for root in roots if (root / "config").is_dir()) / relative
