"""Strategies that are given as `FILE.py:Class`, and where a plug-in has failed.

A scenario never makes a file run. A command that is given one allows it, in an environment
variable, so that the nodes and the workers which it starts allow it too.
"""

from __future__ import annotations

import inspect
import json
import os
import re
import sys
import traceback
import zlib
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

from ta_core.model.errors import InputError

_ALLOWED = "TA_STRATEGY_FILES"
_FORM = re.compile(r"(?P<file>.+\.py)(:(?P<name>\w*))?", re.IGNORECASE)


def names_a_file(strategy: object) -> bool:
    return bool(_FORM.fullmatch(str(strategy)))


def allowed() -> dict[str, str]:
    """Return the path of each strategy that may be loaded, by its name as it was typed."""
    return dict(json.loads(os.environ.get(_ALLOWED) or "{}"))


def allow(strategy: str, path: Path | None = None) -> None:
    """Let this process and its children load `strategy`, from its own file or from `path`."""
    if not ((found := _FORM.fullmatch(strategy)) and found["name"]):
        raise InputError(f"name the class too, as in {strategy.rstrip(':')}:MyStrategy")
    if not (path := path or Path(found["file"]).expanduser()).is_file():
        raise InputError(f"{path}: no such file")
    os.environ[_ALLOWED] = json.dumps(allowed() | {strategy: str(path.resolve())})


def load(strategy: str) -> object:
    """Run the file of a strategy that is allowed, and return what it names."""
    if (path := allowed().get(strategy)) is None:
        raise InputError(
            f"{strategy} is code, which no scenario may run; if you trust it, "
            f"give it on the command line, as --strategy {strategy}"
        )
    names, wanted = _run(path), strategy.rpartition(":")[2]
    if wanted not in names:
        own = (
            n for n, value in names.items() if getattr(value, "__module__", "") == names["__name__"]
        )
        raise InputError(f"{path} has no {wanted}; it defines {', '.join(own) or 'nothing'}")
    return names[wanted]


@cache
def _run(path: str) -> dict[str, object]:
    spec = spec_from_file_location(f"ta_strategy_{zlib.crc32(os.fsencode(path)):x}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    except Exception as error:  # its author's, and so anything
        raise InputError(f"{_place(error, Path(path))}: {error!r}") from None
    return vars(module)


def failure(error: BaseException, strategy: type, now: float) -> str:
    """Return what a robot's strategy has raised, when, and at which of its own lines."""
    try:
        own = Path(inspect.getfile(strategy))
    except (TypeError, OSError):  # it was defined in a shell
        own = Path()
    return f"raised {error!r} at {now:.1f} s, in {_place(error, own)}"


def _place(error: BaseException, own: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((each for each in reversed(frames) if Path(each.filename) == own), frames[-1])
    return f"{frame.filename}, line {frame.lineno}"
