from random import Random

from ta_core.strategies.shared.id_ranges import IdRanges


def test_ranges_hold_what_a_set_would():
    random, ranges, plain = Random(0), IdRanges(), set()
    for _ in range(150):
        start = random.randrange(300)
        ranges.add(start, end := start + random.randint(1, 4))
        plain.update(range(start, end))
        assert {number for number in range(310) if number in ranges} == plain
        assert len(ranges) == sum(number - 1 not in plain for number in plain)
        assert ranges.bounds() == [n for n in range(310) if (n in plain) != (n - 1 in plain)]
