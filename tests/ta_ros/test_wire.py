"""Packet.msg and ta_core.model.packets stay in step, and nothing unsound gets past the decoder."""

import math
import random
from array import array
from dataclasses import asdict
from typing import get_type_hints

import pytest

pytest.importorskip("rclpy")

from rclpy.serialization import serialize_message
from ros_runs import in_one_process
from ta_interfaces import msg

from ta_core.io import make_scenario
from ta_core.model import packets
from ta_core.model.packets import MAX_ROWS, TABLES, Packet, RobotAt
from ta_core.robot.agent import Agent
from ta_ros.wire import Decoder, encode, to_message
from ta_sim.fast import simulate

MISSION = make_scenario(robots=100, r_comm=2).mission(7)
SOUND = Packet("hello", sender=1, mission=7, robots=(RobotAt(1, 0.5, 0.25),))


def test_the_message_has_the_packets_fields_and_no_other():
    types = msg.Packet.get_fields_and_field_types()
    columns = {
        f"{table}_{name}": kind
        for table, row in TABLES.items()
        for name, kind in get_type_hints(row).items()
    }
    assert set(types) == set(Packet._fields) - set(TABLES) | set(columns)
    for name, kind in columns.items():
        assert types[name] == {int: "sequence<int32>", float: "sequence<double>"}[kind], name
    for name in ("EVERYONE", "BY_RANGE", "NO_TARGET"):
        assert getattr(msg.Packet, name) == getattr(packets, name)


def test_every_field_of_every_table_survives_the_wire():
    numbers = iter(range(10**6))

    def row_of(row):
        kinds = get_type_hints(row).values()
        return row(*(next(numbers) % 100 if kind is int else next(numbers) / 3 for kind in kinds))

    tables = {table: (row_of(row), row_of(row)) for table, row in TABLES.items()}
    packet = Packet("all", 2, 3, 2**40, 4, 5, 6, 8, 9, 0.1, sender=1, mission=7, **tables)
    decoded = Decoder(MISSION).decode(encode(packet))
    assert decoded == packet
    assert [type(getattr(decoded, table)[0]) for table in TABLES] == list(TABLES.values())


def test_size_is_the_length_of_the_serialised_message():
    chance = random.Random(0)
    for _ in range(500):
        tables = {
            table: (row(*[1] * len(row._fields)),) * chance.choice([0, 0, 1, 2, 3, 31])
            for table, row in TABLES.items()
        }
        packet = Packet("".join(chance.choices("aé", k=chance.randrange(17))), **tables)
        assert packets.size(packet) == len(serialize_message(to_message(packet))), packet


@pytest.mark.parametrize("engine", ["fast", "ros"])
def test_a_runs_bytes_are_those_of_its_serialised_packets(engine, tmp_path, monkeypatch):
    scenario = make_scenario(robots=6, r_comm=4, strategy="adaptive")
    lengths, step = [], Agent.step

    def measured(*arguments, **news):
        output = step(*arguments, **news)
        lengths.extend(len(encode(packet)) for packet in output.packets)
        return output

    monkeypatch.setattr(Agent, "step", measured)
    result = asdict(simulate(scenario).result)
    if engine == "ros":  # in lockstep, its robots send the same packets
        result = in_one_process(tmp_path / "run", scenario)
    assert len(set(lengths)) > 1
    assert (result["packets_sent"], result["bytes_sent"]) == (len(lengths), sum(lengths))
    assert min(lengths) <= result["bytes"] / result["messages"] <= max(lengths)


@pytest.mark.parametrize("field", ["level", "sequence", "parts", "stage", "group", "rank"])
def test_an_integer_is_sound_exactly_if_its_field_can_hold_it(field):
    bits = int(msg.Packet.get_fields_and_field_types()[field].removeprefix("int"))
    largest = SOUND._replace(**{field: 2 ** (bits - 1) - 1})
    assert Decoder(MISSION).decode(encode(largest)) == largest
    assert packets.defect(SOUND._replace(**{field: 2 ** (bits - 1)}), MISSION) == "wrong type"


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"mission": 8}, "another mission"),
        ({"sender": 100}, "unknown robot"),
        ({"robots": (RobotAt(-2, 0, 0),)}, "unknown robot"),
        ({"robots": (RobotAt(1, math.nan, 0),)}, "not finite"),
        ({"robots": SOUND.robots * (MAX_ROWS + 1)}, "oversized"),
        ({"kind": "x" * 100_000}, "oversized"),
    ],
)
def test_an_unsound_packet_is_refused_with_its_flaw(change, flaw):
    assert Decoder(MISSION).decode(encode(SOUND._replace(**change))) == flaw


@pytest.mark.parametrize("values", [[], [1.0, 2.0]])
def test_columns_of_unequal_length_are_refused(values):
    message = to_message(SOUND)
    message.robots_y = array("d", values)
    assert Decoder(MISSION).decode(serialize_message(message)) == "unequal columns"


def test_damaged_bytes_give_a_flaw_or_a_sound_packet():
    decoder, data, chance = Decoder(MISSION), encode(SOUND), random.Random(0)
    for length in range(len(data) // 2):
        assert decoder.decode(data[:length]) == "unreadable"
    for _ in range(2000):
        damaged = bytearray(data)
        damaged[chance.randrange(len(data))] = chance.randrange(256)
        decoded = decoder.decode(bytes(damaged))
        assert isinstance(decoded, str) or not packets.defect(decoded, MISSION)
