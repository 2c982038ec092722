"""Finished trials, a JSON line each, so that an interrupted study goes on where it stopped."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from ta_core.io.output import append_whole
from ta_tools.studies.trials import Outcome, Trial


class Journal:
    """Maps trials to outcomes on disk. An outcome from another version of the code is ignored."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._outcomes: dict[tuple[str, str], Outcome] = {}
        path.touch()
        text = path.read_bytes()
        for line in text.splitlines():
            with suppress(ValueError, KeyError, TypeError):  # cut short: that trial runs again
                entry = json.loads(line)
                self._outcomes[entry["trial"], entry["code"]] = dict(entry["outcome"])
        if text and not text.endswith(b"\n"):
            self._append("\n")

    def __contains__(self, trial: Trial) -> bool:
        return (repr(trial), trial.version()) in self._outcomes

    def __getitem__(self, trial: Trial) -> Outcome:
        return self._outcomes[repr(trial), trial.version()]

    def __setitem__(self, trial: Trial, outcome: Outcome) -> None:
        self._outcomes[repr(trial), trial.version()] = outcome
        entry = {"trial": repr(trial), "code": trial.version(), "outcome": outcome}
        self._append(json.dumps(entry) + "\n")

    def _append(self, text: str) -> None:
        append_whole(self._path, text.encode())
