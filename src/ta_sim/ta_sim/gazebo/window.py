"""The layout of Gazebo's window: a view of the whole floor, and a button to pause."""

from __future__ import annotations

import math

from ta_core.model.geometry import Box
from ta_sim.gazebo.sdf import element

_PITCH = 1.05  # radians below the horizon


def window(floor: Box) -> str:
    """Return the world's `gui` element."""
    (x, y), distance = floor.centre, 0.85 * floor.side
    back, up = distance * math.cos(_PITCH), distance * math.sin(_PITCH)
    view = _plugin(
        "MinimalScene",
        _panel(state="docked"),
        engine="ogre2",
        scene="scene",
        camera_pose=(x, y - 1.2 * back, up, 0, _PITCH, math.pi / 2),
    )
    hidden = _panel(state="floating", width=5.0, height=5.0)
    helpers = (_plugin(name, hidden) for name in ("GzSceneManager", "InteractiveViewControl"))
    control = _plugin(
        "WorldControl",
        _panel(state="floating", width=50.0, height=50.0),
        play_pause=True,
        start_paused=False,
        use_event=True,
    )
    return element("gui", view, *helpers, control)


def _plugin(name: str, panel: str, **values: object) -> str:
    return element("plugin", panel, attributes={"filename": name, "name": name}, **values)


def _panel(**properties: str | float) -> str:
    kinds = {str: "string", float: "double"}
    rows = (
        f'<property type="{kinds[type(v)]}" key="{k}">{v}</property>' for k, v in properties.items()
    )
    return element("gz-gui", '<property type="bool" key="showTitleBar">false</property>', *rows)
