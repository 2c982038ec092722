"""Floors with doors, lanes and dead ends, in cells of 1 m, and robots that must cross them."""

from ros_maps import draw

DOOR = draw(["....#....", "....#....", ".........", "....#....", "....#...."], 1)
LANE = draw(["...##########...", "................", "...##########..."], 1)
DEAD_END = draw(["....######", "..........", "....######"], 1)
RING = draw(["............", "...######...", "...######...", "............"], 1)
BODY = {"drive": "differential", "radius": 0.3, "speed": 1, "r_comm": 6, "time_limit": 200}


def loaded(starts, ends, **more):
    """Return the keys by which each robot takes a load of its own from its start to its end."""
    pairs = enumerate(zip(starts, ends, strict=True))
    return BODY | {
        "robots": starts,
        "fleet": [{"robots": [robot], "skills": [f"s{robot}"]} for robot in range(len(starts))],
        "jobs": [{"from": a, "to": b, "needs": [f"s{robot}"]} for robot, (a, b) in pairs if b],
        **more,
    }


def crossing(scale=1.0):
    """Return the starts and the ends of four robots that cross `DOOR` from both sides."""
    starts, ends = (
        [(2.5, 1.5), (2.5, 3.5), (6.5, 1.5), (6.5, 3.5)],
        [(8, 4), (8, 1), (1, 4), (1, 1)],
    )
    return [[[scale * x, scale * y] for x, y in points] for points in (starts, ends)]
