"""A differential-drive robot with a planar lidar, in proportion to `radius`.

The body is a drum on two wheels and two ball casters. It is slightly smaller than `radius`, so
whenever it touches something, the true poses show an overlap.
"""

from __future__ import annotations

import math

from ta_core.model.geometry import Pose
from ta_core.model.mission import SharedKeys
from ta_sim.gazebo.sdf import element, geometry, named, pose, system, visual

POSE_RATE, SCAN_RATE = 25, 5  # Hz
BEAMS = 360
HEIGHT = 1.2  # in radii, as are the next six
_BODY, _GROUND_GAP, _LIDAR_HEIGHT = 0.95, 0.1, 0.8
_WHEEL, _HALF_TRACK, _CASTER_AT = 0.25, 0.65, 0.7
_DENSITY = 600.0  # the mass in kg, over the radius cubed: 2 kg at 0.15 m
_BLUE, _DARK, _WHITE = (0.2, 0.55, 0.9), (0.1, 0.1, 0.1), (0.95, 0.95, 0.95)


def robot_model(name: str, start: Pose, keys: SharedKeys, *, lidar: bool) -> str:
    """Return the model. Its Gazebo topics are /`name`/cmd_vel, odom, true_pose and scan."""
    r = keys.radius
    mass = _DENSITY * r**3
    drum = geometry("cylinder", radius=_BODY * r, length=(HEIGHT - _GROUND_GAP) * r)
    middle = pose(z=(HEIGHT + _GROUND_GAP) / 2 * r)
    nose = geometry("box", size=(0.7 * r, 0.2 * r, 0.02 * r))
    body = named(
        "link",
        "base_link",
        _inertial(mass, 0.4 * mass * r**2, pose(x=-0.05 * r, z=0.3 * r)),
        named("collision", "body", drum, _friction(0.3), pose=middle),
        _caster("rear", -_CASTER_AT * r, 0.0, r),
        _caster("front", _CASTER_AT * r, 0.002 * r, r),
        visual("body", drum, _BLUE, pose=middle),
        visual("nose", nose, _WHITE, pose=pose(x=0.5 * r, z=HEIGHT * r)),
        *([_lidar(name, r)] if lidar else []),
    )
    drive = system(
        "DiffDrive",
        left_joint="left",
        right_joint="right",
        wheel_separation=2 * _HALF_TRACK * r,
        wheel_radius=_WHEEL * r,
        max_linear_acceleration=keys.acceleration,
        min_linear_acceleration=-keys.acceleration,
        max_angular_acceleration=min(keys.turn_acceleration, 1e6),
        min_angular_acceleration=-min(keys.turn_acceleration, 1e6),
        topic=f"/{name}/cmd_vel",
        odom_topic=f"/{name}/odom",
        odom_publish_frequency=POSE_RATE,
    )
    truth = system(
        "OdometryPublisher", odom_topic=f"/{name}/true_pose", odom_publish_frequency=POSE_RATE
    )
    wheels = (*_wheel("left", 1, r, mass), *_wheel("right", -1, r, mass))
    at = pose(start.x, start.y, yaw=start.heading)
    return named("model", name, body, *wheels, drive, truth, pose=at)


def _wheel(side: str, sign: int, r: float, body_mass: float) -> tuple[str, str]:
    """Return the link and its joint. It collides as a ball, which touches the floor in a point."""
    mass, radius = body_mass / 20, _WHEEL * r
    tyre = geometry("cylinder", radius=radius, length=0.15 * r)
    link = named(
        "link",
        f"{side}_wheel",
        _inertial(mass, mass * radius**2 / 2, pose()),
        named("collision", "tyre", geometry("sphere", radius=radius), _friction(1.0)),
        visual("tyre", tyre, _DARK, pose=pose(roll=math.pi / 2)),
        pose=pose(y=sign * _HALF_TRACK * r, z=radius),
    )
    joint = element(
        "joint",
        element("axis", xyz=(0, 1, 0)),
        attributes={"name": side, "type": "revolute"},
        parent="base_link",
        child=f"{side}_wheel",
    )
    return link, joint


def _caster(name: str, x: float, lift: float, r: float) -> str:
    ball = geometry("sphere", radius=0.15 * r)
    return named("collision", name, ball, _friction(0.0), pose=pose(x=x, z=0.15 * r + lift))


def _lidar(name: str, r: float) -> str:
    """Return a sensor in the middle of the drum, which does not show from inside."""
    step = math.tau / BEAMS
    beams = element("horizontal", samples=BEAMS, min_angle=-math.pi, max_angle=math.pi - step)
    lidar = element(
        "lidar",
        element("scan", beams),
        element("range", min=0.5 * r, max=max(3.5, 20 * r)),
        element("noise", type="gaussian", mean=0, stddev=0.003),
    )
    return element(
        "sensor",
        lidar,
        attributes={"name": "lidar", "type": "gpu_lidar"},
        pose=pose(z=_LIDAR_HEIGHT * r),
        topic=f"/{name}/scan",
        update_rate=SCAN_RATE,
    )


def _inertial(mass: float, moment: float, at: tuple[float, ...]) -> str:
    inertia = element("inertia", ixx=moment, iyy=moment, izz=moment)
    return element("inertial", inertia, pose=at, mass=mass)


def _friction(mu: float) -> str:
    return element("surface", element("friction", element("ode", mu=mu, mu2=mu)))
