"""The colours of a mission on a dark background, for RViz, the replay page and its pictures."""

from __future__ import annotations

from ta_core.robot.brain import Role

CRASHED = "crashed"  # shown like a role, but never reported by a robot

ROBOT_COLOURS = {
    Role.WAITING.value: "#c3cbd9",
    Role.COURIER.value: "#ffab40",
    Role.EXPLORING.value: "#d998f5",
    Role.DRIVING.value: "#56b4f5",
    Role.ARRIVED.value: "#3ddc97",
    Role.SPARE.value: "#a08f78",
    Role.CHARGING.value: "#4fe3e3",
    Role.FAILED.value: "#ff6fae",
    CRASHED: "#ff5252",
}

TARGET_COLOURS = {
    "unseen": "#616c80",
    "free": "#f5e35c",
    "occupied": ROBOT_COLOURS[Role.ARRIVED.value],
    "visited": "#2f9670",
}

SCENE_COLOURS = {
    "background": "#0e131b",
    "floor": "#151c28",
    "sensed": "#1b2636",
    "wall": "#55627a",
    "clutter": "#e8743b",
    "waited": "#ff7a59",
    "cell": "#2b3547",
    "link": "#8b93a3",
    "text": "#e8ecf3",
    "muted": "#9aa6ba",
}


def rgb(colour: str) -> tuple[float, float, float]:
    """Return the red, green and blue of `#rrggbb`, each from 0 to 1."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red / 255, green / 255, blue / 255
