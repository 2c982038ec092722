"""Statistics over missions. An incomplete one is counted, and left out of the means."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from statistics import fmean, stdev

from ta_tools.studies.study import Row
from ta_tools.studies.trials import Outcome


def completed(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if not outcome["reason"]]


def completion(outcomes: Sequence[Outcome]) -> Row:
    """Return how many missions ran and completed, and one reason of the commonest kind."""
    reasons = [outcome["reason"] for outcome in outcomes if outcome["reason"]]
    kinds = [re.sub(r"[\d.,\s]+", " ", reason) for reason in reasons]
    reason = reasons[kinds.index(Counter(kinds).most_common(1)[0][0])] if reasons else None
    return {"runs": len(outcomes), "complete": len(outcomes) - len(reasons), "reason": reason}


def mean(outcomes: Sequence[Outcome], key: str) -> float | None:
    values = [outcome[key] for outcome in completed(outcomes)]
    return fmean(values) if values else None


def deviation(outcomes: Sequence[Outcome], key: str) -> float | None:
    values = [outcome[key] for outcome in completed(outcomes)]
    return stdev(values) if len(values) > 1 else None
