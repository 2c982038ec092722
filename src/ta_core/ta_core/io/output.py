"""Writes output files whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ta_core.model.errors import InputError

PART_FILES = ".*.part"  # what a process that is killed as it writes may leave


def write_files(files: Mapping[Path, bytes | Iterable[bytes]]) -> None:
    """Write the files beside their places, and only then move them there, in order.

    If one cannot be written, none is changed, and `InputError` names it.
    """
    parts: dict[Path, tuple[Path, Path]] = {}
    try:
        for path, content in files.items():
            place = Path(os.path.realpath(path))  # a link stays a link
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                with path.open("wb") as file:
                    file.writelines([content] if isinstance(content, bytes) else content)
                continue
            place.parent.mkdir(parents=True, exist_ok=True)
            parts[path] = place.with_name(f".{secrets.token_hex(6)}.part"), place
            _write_part(*parts[path], [content] if isinstance(content, bytes) else content)
        for path in parts:
            os.replace(*parts[path])
    except OSError as error:
        raise _failure(path, error) from None
    finally:
        for part, _ in parts.values():
            with suppress(OSError):
                part.unlink()


def append_whole(path: Path, content: bytes) -> None:
    """Add to the end of a file. If that fails, the file is as it was."""
    size = None
    try:
        with path.open("ab") as file:
            size = file.tell()
            file.write(content)
    except OSError as error:
        if size is not None:
            with suppress(OSError):
                os.truncate(path, size)
        raise _failure(path, error) from None


def _failure(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot write it: {error.strerror or error}")


def _write_part(part: Path, place: Path, chunks: Iterable[bytes]) -> None:
    with part.open("xb") as file:
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())  # some file systems report a full disk only now
    with suppress(OSError):  # there may be no earlier file
        shutil.copymode(place, part)
