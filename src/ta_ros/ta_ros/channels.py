"""The radio's two channels: one for packets, and one for typed messages."""

from __future__ import annotations

from typing import NamedTuple

from ta_core.model.envelope import Envelope
from ta_core.model.mission import SharedKeys
from ta_core.model.packets import Packet
from ta_core.strategies import load_strategy
from ta_ros import topics
from ta_ros.endpoints import Topic


class Channel(NamedTuple):
    """The topics that carry one form of transmission."""

    form: type[Packet] | type[Envelope]
    tx: Topic  # from a robot to the relay
    rx: Topic  # and back
    direct: Topic  # among physical robots that have no relay


PACKETS = Channel(Packet, topics.RADIO_TX, topics.RADIO_RX, topics.RADIO)
MESSAGES = Channel(Envelope, topics.MESSAGES_TX, topics.MESSAGES_RX, topics.MESSAGES)
CHANNELS = (PACKETS, MESSAGES)


def channels_of(keys: SharedKeys) -> tuple[Channel, ...]:
    """Return the channels that a mission can use. Each costs a fleet four endpoints a robot."""
    strategy = load_strategy(keys.strategy)
    messages = strategy.sends_messages or keys.radius > 0
    return (PACKETS,) * strategy.sends_packets + (MESSAGES,) * messages
