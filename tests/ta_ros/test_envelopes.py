"""The payloads and their messages stay in step, and no unsound envelope gets past the decoder."""

import math
import random

import numpy as np
import pytest

pytest.importorskip("rclpy")

from rclpy.serialization import deserialize_message, serialize_message
from ta_interfaces import msg

from ta_core.io import make_scenario
from ta_core.model import envelope
from ta_core.model.body_messages import SwapOffer
from ta_core.model.envelope import PAYLOADS, Envelope, fields_of, kind_of
from ta_core.model.packets import EVERYONE, NO_TARGET, TargetAt
from ta_core.robot.brain import Brain
from ta_ros import channels, envelopes
from ta_ros.wire import Decoder, encode

MISSION = make_scenario(robots=100, r_comm=2).mission(7)
OFFER = SwapOffer(1.0, 2.0, 0.5, 3, (TargetAt(4, 5.0, 6.0),))
SOUND = Envelope(OFFER, receiver=2, sender=1, mission=7)
ROS_NAMES = {"float64": "double", "bool": "boolean"}


def with_rows(form):
    return {form}.union(*(with_rows(field.row) for field in fields_of(form) if field.row))


def sample(form, chance):
    """Return a payload or a row with any values that fit its fields."""

    def number(kind):
        if kind in ("float64", "bool"):
            return chance.uniform(-9, 9) if kind == "float64" else chance.random() < 0.5
        return chance.randint(np.iinfo(kind).min, np.iinfo(kind).max)

    def value(field):
        count = range(chance.choice([0, 0, 1, 2, 3, 7]))
        if field.row:
            return tuple(sample(field.row, chance) for _ in count)
        if field.is_sequence:
            return np.array([number(field.type) for _ in count], dtype=field.type)
        return number(field.type)

    return form(*map(value, fields_of(form)))


def plain(value):
    """Return a value that compares equal only if the types are the same too."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    return type(value), [*map(plain, value)] if isinstance(value, tuple) else value


def decode(data):
    return Decoder(MISSION).decode(data, form=Envelope)


@pytest.mark.parametrize(
    "form", sorted(set().union(*map(with_rows, PAYLOADS)), key=kind_of), ids=kind_of
)
def test_each_payload_and_row_has_a_message_with_the_same_fields_in_order(form):
    expected = []
    for name, kind, is_sequence, row, _ in fields_of(form):
        kind = f"ta_interfaces/{row.__name__}" if row else ROS_NAMES.get(kind, kind)
        expected.append((name, f"sequence<{kind}>" if is_sequence else kind))
    assert list(getattr(msg, form.__name__).get_fields_and_field_types().items()) == expected


def test_the_envelope_has_room_for_one_of_each_payload_in_order():
    header = [("mission", "uint32"), ("sender", "int32"), ("receiver", "int32")]
    slots = [(kind_of(form), f"sequence<ta_interfaces/{form.__name__}, 1>") for form in PAYLOADS]
    assert list(msg.Envelope.get_fields_and_field_types().items()) == header + slots
    assert (msg.Envelope.EVERYONE, msg.TargetAt.NO_TARGET) == (EVERYONE, NO_TARGET)


@pytest.mark.parametrize("form", PAYLOADS, ids=kind_of)
def test_a_payload_survives_the_wire_and_has_the_size_that_is_counted(form):
    chance = random.Random(0)
    for _ in range(60):
        sent = Envelope(sample(form, chance), receiver=2, sender=1, mission=7)
        data = encode(sent)
        assert envelope.size(sent) == len(data), sent
        assert plain(envelopes.from_message(deserialize_message(data, msg.Envelope))) == plain(sent)


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"mission": 8}, "another mission"),
        ({"sender": 100}, "unknown robot"),
        ({"payload": OFFER._replace(x=math.nan)}, "not finite"),
        ({"payload": OFFER._replace(goal=(TargetAt(100, 0, 0),))}, "unknown target"),
        ({"payload": OFFER._replace(goal=OFFER.goal * 3000)}, "oversized"),
    ],
)
def test_an_unsound_envelope_is_refused_with_its_flaw(change, flaw):
    assert decode(encode(SOUND)) == SOUND
    assert decode(encode(SOUND._replace(**change))) == flaw


def test_an_envelope_with_no_payload_or_with_two_is_refused():
    message = envelopes.to_message(SOUND)
    message.beacon = [msg.Beacon()]
    assert decode(serialize_message(message)) == "not one payload"
    assert decode(serialize_message(msg.Envelope(mission=7))) == "not one payload"


def test_damaged_bytes_give_a_flaw_or_a_sound_envelope():
    data, chance = encode(SOUND), random.Random(0)
    for length in range(len(data) // 2):
        assert decode(data[:length]) == "unreadable"
    for _ in range(1000):
        damaged = bytearray(data)
        damaged[chance.randrange(len(data))] = chance.choice([1, 2, chance.randrange(256)])
        decoded = decode(bytes(damaged))
        assert isinstance(decoded, str) or not envelope.defect(decoded, MISSION)


@pytest.mark.parametrize(
    ("packets", "radius", "expected"),
    [
        (True, 0, (channels.PACKETS,)),
        (True, 0.1, channels.CHANNELS),
        (False, 0, (channels.MESSAGES,)),
        (False, 0.1, (channels.MESSAGES,)),
    ],
)
def test_a_mission_opens_only_the_channels_that_it_can_use(monkeypatch, packets, radius, expected):
    strategy = type("Talker", (Brain,), {"sends_packets": packets, "sends_messages": not packets})
    monkeypatch.setattr(channels, "load_strategy", lambda _: strategy)
    assert channels.channels_of(make_scenario(robots=2, r_comm=3, radius=radius)) == expected
