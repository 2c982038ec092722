import gc
import tracemalloc

from ta_core.model.packets import Bid, RobotAt
from ta_core.strategies.update_log import UpdateLog


def bid(number):
    return Bid(0, number % 3, 0.0, 0.0, float(number))


def test_rows_that_are_replaced_take_no_memory():
    log = UpdateLog(round_trip=1)
    tracemalloc.start()
    for number in range(20_000):
        log.add(bid(number), subject=number % 3)
    gc.collect()  # empties the interpreter's free lists, which would count as held
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 20_000  # a list of them all would be 160,000 bytes of pointers alone


def test_a_late_neighbour_gets_each_subjects_latest_row_and_then_asks_no_more():
    log, late = UpdateLog(round_trip=1), UpdateLog(round_trip=1)
    log.add(RobotAt(0, 1, 2))
    for number in range(1000):
        log.add(bid(number), subject=number % 3)
    list(log.news("lost"))
    (request,) = late.replies(next(log.news("heard")), now=0)
    answers = list(log.replies(request, now=0))
    assert [row for packet in answers for row in packet.bids] == [bid(997), bid(998), bid(999)]
    assert [row for packet in answers for row in packet.robots] == [RobotAt(0, 1, 2)]
    for packet in (*answers, *log.news("heard")):
        assert not list(late.replies(packet, now=10))
