from random import Random

from ta_core.model.messages import Report
from ta_core.strategies.shared.parts import Parts

MESSAGE = [Report(0, 0, 0, part, 4, ()) for part in range(4)]


def test_shuffled_and_repeated_parts_give_the_message_in_order_once_all_are_there():
    for seed in range(20):
        parts, arrived = Parts(), set()
        for part in Random(seed).sample(MESSAGE * 2, 8):
            arrived.add(part)
            assert parts.add(1, "a", part) == (MESSAGE if len(arrived) == 4 else [])
            if len(arrived) == 4:
                break


def test_parts_of_different_senders_or_messages_are_never_joined():
    for other in (2, "a"), (1, "b"):
        parts = Parts()
        assert not any(parts.add(1, "a", part) for part in MESSAGE[:3])
        assert not parts.add(*other, MESSAGE[3])
