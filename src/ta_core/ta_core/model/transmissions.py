"""What the radio carries: a `Packet` or an `Envelope`."""

from __future__ import annotations

from ta_core.model import envelope, packets
from ta_core.model.envelope import Envelope
from ta_core.model.mission import Mission
from ta_core.model.packets import Packet

Transmission = Packet | Envelope


def size(sent: Transmission) -> int:
    """Return the bytes of a sound transmission as a serialised ROS message."""
    return envelope.size(sent) if isinstance(sent, Envelope) else packets.size(sent)


def defect(sent: Transmission, mission: Mission, target_count: int = 0) -> str | None:
    """Return why a robot must drop a transmission, or None if it is sound."""
    if isinstance(sent, Envelope):
        return envelope.defect(sent, mission, target_count)
    return packets.defect(sent, mission, target_count)


def sending_order(sent: Transmission) -> tuple[int, bool]:
    """Return the key for a stable sort of one tick's transmissions: by sender, packets first.

    The two forms have topics of their own, between which ROS keeps no order.
    """
    return sent.sender, isinstance(sent, Envelope)
