"""Distinguishes a stream that lags from one that is stamped by another clock.

| Evidence                                                             | Taken for      |
|----------------------------------------------------------------------|----------------|
| The stamp is ahead of the publisher's clock                          | another clock  |
| It is behind the publisher's clock by more than `MAX_LAG`            | another clock  |
| It is behind the publisher's clock by less                           | lag            |
| Messages take longer from stamp to arrival than they once did        | lag            |

The publisher's clock is what DDS says that it read as the message was sent. So an offset between
two computers' clocks cancels out. A delay in the network that has never been shorter is not seen.

The third row is wrong for a computer that passes on another device's messages, as a TurtleBot 4's
does with its Create 3's. Stamps cannot show that, so the config says it: `pose_clock: own`.
"""

from __future__ import annotations

import math

MAX_LAG = 60.0  # seconds; no queue is as long
DRIFT = 1e-3  # seconds a second by which two clocks may run apart


def age_when_sent(stamp: float, sent: float) -> float:
    """Return how old a message was when it was sent, or 0 if its stamp is of another clock."""
    return sent - stamp if 0 < sent - stamp <= MAX_LAG else 0.0


def sweep_end(stamp: float, sweep: float, sent: float) -> float:
    """Return when a lidar's sweep of `sweep` seconds ended, on the clock of its stamp.

    A `LaserScan` should bear the time of its first beam, but many drivers stamp it as they send
    it. No sweep ends after it was sent, which tells the two apart.
    """
    age = sent - stamp
    return stamp + (max(age, 0.0) if abs(age) < sweep else sweep)


class LagMonitor:
    """Checks each message of one stream. A lag of up to `limit` seconds is allowed.

    With `sim_time`, a message may overtake the /clock that stamped it. That is no faster transit.
    """

    def __init__(self, limit: float, what: str = "pose", *, sim_time: bool = False) -> None:
        self._what, self._sim_time = what, sim_time
        self.problem = ""  # with the latest message
        self._limit = limit
        self._stamp = -math.inf
        self._least_transit = math.inf  # from stamp to arrival, the clocks' offset included

    def ahead_of(self, other: LagMonitor) -> float:
        """Return how far this stream's clock is ahead of another's, if both arrive as quickly."""
        ahead = other._least_transit - self._least_transit
        return ahead if math.isfinite(ahead) else 0.0

    def update(self, now: float, stamp: float, sent: float) -> None:
        """Record a message that arrived at `now`, on a steady clock, and was sent at `sent`."""
        transit = max(now - stamp, 0.0) if self._sim_time else now - stamp
        if stamp < self._stamp:  # the sender's clock was set back
            self._least_transit = transit
        elif not self.problem:
            drift = DRIFT * (stamp - self._stamp)
            self._least_transit = min(transit, self._least_transit + drift)
        self._least_transit, self._stamp = min(transit, self._least_transit), stamp
        if (age := age_when_sent(stamp, sent)) > self._limit:
            self.problem = (
                f"the {self._what} lags by about {_rounded(age)} s, "
                "or the clock that stamps it is that far behind and must be synchronised"
                + (" or declared with pose_clock: own" if self._what == "pose" else "")
            )
        elif transit - self._least_transit > self._limit:
            self.problem = f"the {self._what} lags: it takes longer to arrive than it did"
        else:
            self.problem = ""


def _rounded(seconds: float) -> str:
    """Keep one digit, so that jitter does not make each message a new line in the log."""
    return f"{float(f'{seconds:.1g}'):g}"
