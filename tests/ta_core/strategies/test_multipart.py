import gc
import random
import tracemalloc

import pytest

from ta_core import Order, Packet, RobotAt
from ta_core.model.packets import MAX_ROWS
from ta_core.strategies.multipart import Reassembler, split

LONG = Packet(
    "report",
    sequence=9,
    robots=tuple(RobotAt(robot, 0, 0) for robot in range(300)),
    orders=tuple(Order(robot, 1, 2, 3) for robot in range(260)),
)


@pytest.mark.parametrize(
    ("mix_tables", "rows"), [(True, [MAX_ROWS, MAX_ROWS, 48]), (False, [MAX_ROWS, 44, MAX_ROWS, 4])]
)
def test_shuffled_and_repeated_parts_give_the_message_once(mix_tables, rows):
    parts = split(LONG, mix_tables=mix_tables)
    assert [len(part.robots + part.orders) for part in parts] == rows
    for seed in range(10):
        arrivals = random.Random(seed).sample(parts * 2, 2 * len(parts))
        assert list(filter(None, map(Reassembler().add, arrivals))) == [LONG]


def test_a_message_that_fits_is_one_packet():
    message = LONG._replace(robots=LONG.robots[:200], orders=LONG.orders[:56])
    assert split(message) == split(message, mix_tables=False) == [message]


def test_two_senders_parts_are_kept_apart():
    first, *rest = split(LONG)
    parts = [first._replace(sender=1), *rest]
    assert not any(map(Reassembler().add, parts))


def test_messages_that_never_complete_are_forgotten():
    reassembler = Reassembler()
    tracemalloc.start()
    for sequence in range(10_000):
        reassembler.add(Packet("report", sequence=sequence, parts=2))
    gc.collect()  # empties the interpreter's free lists, which would count as held
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 200_000
