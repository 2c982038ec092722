"""Isolates a simulation on 127.0.0.1, in a DDS domain that nothing else is using.

By default DDS multicasts to the whole subnet, where a simulated `cmd_vel` can drive a real robot.
"""

from __future__ import annotations

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ta_bringup.share import share_path
from ta_core.model.errors import InputError

# Low domains are the ones that people choose, and above 100 the ports are ephemeral ones.
DOMAINS = range(64, 101)
_LOCK = 249  # the last of a domain's ports

# What would take discovery elsewhere, or override the profile.
UNSET = (
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "ROS_SUPER_CLIENT",
    "ROS2_EASY_MODE",
    "RMW_FASTRTPS_USE_QOS_FROM_XML",
)


def variables(domain: int) -> dict[str, str]:
    """Return the environment variables that put a ROS process in `domain`, on loopback alone."""
    chosen = {
        "ROS_DOMAIN_ID": str(domain),
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",  # which leaves it to the profile
        "FASTDDS_DEFAULT_PROFILES_FILE": _profile(3),
        "RMW_FASTRTPS_PUBLICATION_MODE": "AUTO",  # likewise
        "TA_IGNORE_LOCAL_ENDPOINTS": "false",  # the profile reads it
    }
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    if not any(Path(prefix, "lib", "libfastdds.so").exists() for prefix in prefixes):
        # Version 2 reads only this variable. Version 3 does not need it, and warns about it.
        chosen["FASTRTPS_DEFAULT_PROFILES_FILE"] = _profile(2)
    return chosen


def environment(domain: int) -> dict[str, str]:
    """Return this process's environment, changed for a child in `domain`."""
    return {k: v for k, v in os.environ.items() if k not in UNSET} | variables(domain)


def announcement(domain: int) -> str:
    """Return how RViz or `ros2 topic` can join the simulation."""
    humble = os.environ.get("ROS_DISTRO") == "humble"  # it has no discovery range
    local = "ROS_LOCALHOST_ONLY=1" if humble else "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST"
    return f"on loopback; to join: ROS_DOMAIN_ID={domain} {local}"


@contextmanager
def private_domain() -> Iterator[int]:
    """Hold a domain that no other simulation has, and that is not the user's own.

    The lock is the domain's last UDP port. Unlike a file, it ends with its process, holds for
    every user, and belongs to one network namespace, as the domain does.
    """
    for domain in DOMAINS:
        first_port = _first_port(domain)
        if str(domain) == os.environ.get("ROS_DOMAIN_ID") or not (
            lock := _bind(first_port + _LOCK)
        ):
            continue
        with lock:
            if _is_free(first_port):  # where every node that multicasts listens
                yield domain
                return
    raise InputError(f"DDS domains {DOMAINS[0]} to {DOMAINS[-1]} are all in use; end a simulation")


def held_domains() -> list[int]:
    """Return the domains of the simulations that are running on this computer."""
    return [domain for domain in DOMAINS if not _is_free(_first_port(domain) + _LOCK)]


def _first_port(domain: int) -> int:
    return 7400 + 250 * domain  # from the RTPS specification


def _profile(version: int) -> str:
    path = share_path(f"config/loopback_fastdds{version}.xml")
    if not path.is_file():  # Fast DDS would only log that, and multicast on every interface
        raise InputError(f"{path} is missing, so a simulation cannot be kept on loopback")
    return str(path)


def _is_free(port: int) -> bool:
    if probe := _bind(port):
        probe.close()
    return probe is not None


def _bind(port: int) -> socket.socket | None:
    bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        bound.bind(("127.0.0.1", port))
    except OSError as error:
        bound.close()
        if error.errno == errno.EADDRINUSE:
            return None
        raise InputError(f"a simulation needs 127.0.0.1: {error.strerror}") from None
    return bound
