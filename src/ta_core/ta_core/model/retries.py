"""How often to transmit over a radio that loses packets."""

from __future__ import annotations

import math
from functools import lru_cache

LEAST_LOSS = 0.1  # that strategies assume, as a real radio loses packets whatever `loss` says


@lru_cache(maxsize=256)
def attempts(loss: float, risk: float) -> int:
    """Return how many attempts make the chance that all of them fail at most `risk`.

    Each fails independently with probability `loss`, which is below 1. With no loss, one is enough.
    """
    return math.ceil(math.log(risk, loss)) if loss else 1
