"""Turn a run into one HTML page that plays it, and into a GIF, a PNG or a rosbag2 folder."""

from __future__ import annotations

import argparse
import logging
import webbrowser
from collections.abc import Callable
from pathlib import Path

from ta_core.io.output import write_files
from ta_core.io.runs.cut_off import read_run
from ta_core.model.errors import InputError
from ta_tools.replay import page
from ta_tools.replay.bag import write_bag
from ta_tools.replay.timeline import Timeline

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a run's folder")
    parser.add_argument("--out", metavar="FILE", help="the page (default: DIR/replay.html)")
    for kind, what in ("gif", "an animation"), ("png", "one moment"):
        text = f"also draw {what} (default: DIR/replay.{kind})"
        parser.add_argument(f"--{kind}", metavar="FILE", nargs="?", const="", help=text)
    parser.add_argument(
        "--at", metavar="SECONDS", type=float, help="the PNG's moment (default: the end)"
    )
    parser.add_argument("--bag", metavar="OUT", help="also write a rosbag2 folder, which is new")
    parser.add_argument("--open", action="store_true", help="open the page in the browser")


def run(args: argparse.Namespace) -> int:
    folder = Path(args.folder).expanduser()
    if args.at is not None and args.png is None:
        raise InputError("--at chooses the moment that --png draws; add --png")
    timeline = Timeline(read_run(folder))
    if not (folder / "result.json").exists():
        _log.warning("%s has no result.json: %s", folder, timeline.result.reason)
    at = timeline.duration if args.at is None else args.at
    if not 0 <= at <= timeline.duration:
        raise InputError(f"--at {at:g}: the mission runs from 0 to {timeline.duration:g} s")

    html = _destination(folder, args.out, ".html")
    files: dict[Path, Callable[[], bytes]] = {
        html: lambda: page.render(timeline, folder.resolve().name)
    }
    if args.png is not None or args.gif is not None:
        from ta_tools.replay import picture  # Matplotlib is slow to import

        if args.png is not None:
            files[_destination(folder, args.png, ".png")] = lambda: picture.png(timeline, at)
        if args.gif is not None:
            files[_destination(folder, args.gif, ".gif")] = lambda: picture.gif(timeline)
    bags = [Path(args.bag).expanduser()] if args.bag else []
    for path in bags:
        write_bag(timeline, path)
    write_files({path: make() for path, make in files.items()})
    print(*files, *bags, sep="\n", flush=True)
    if args.open and not webbrowser.open(html.resolve().as_uri()):
        raise InputError(f"--open found no browser; open {html} yourself")
    return 0


def _destination(folder: Path, name: str | None, suffix: str) -> Path:
    """Return where to write. The suffix is checked, so that no slip replaces a run's own file."""
    path = Path(name).expanduser() if name else folder / f"replay{suffix}"
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: the name of this file must end in {suffix}")
    return path
