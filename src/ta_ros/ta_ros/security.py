"""SROS 2: each process's enclave, and the refusal to run unsecured when security is asked for.

ROS's own default is to go on without security, and without a word, if it finds no keys.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from ta_core.model.errors import InputError

STATION, VIEWER, OPERATOR = "/station", "/viewer", "/operator"  # enclaves, as in config/policy.xml
ROOT = "/"  # of a process that names none
KEY_FILES = (
    *("cert.pem", "key.pem", "identity_ca.cert.pem"),
    *("permissions.p7s", "governance.p7s", "permissions_ca.cert.pem"),
)


def is_requested() -> bool:
    return os.environ.get("ROS_SECURITY_ENABLE") == "true"


def has_keystore() -> bool:
    return is_requested() and bool(os.environ.get("ROS_SECURITY_KEYSTORE"))


def enclave_in(arguments: Sequence[str]) -> str:
    """Return the enclave that a process's arguments name."""
    named = [value for flag, value in pairwise(arguments) if flag in ("--enclave", "-e")]
    return named[-1] if named else ROOT


def check(enclave: str) -> None:
    """Raise InputError if security is asked for, and would not be in force in `enclave`."""
    enable = os.environ.get("ROS_SECURITY_ENABLE", "")
    if not is_requested():
        if enable.lower() not in ("", "false", "0", "no", "off"):
            raise InputError(
                f"ROS_SECURITY_ENABLE is {enable!r}, which ROS takes for false; write true or false"
            )
        if not enable and os.environ.get("ROS_SECURITY_STRATEGY", "").lower() == "enforce":
            raise InputError(
                "ROS_SECURITY_STRATEGY is Enforce, which does nothing without "
                "ROS_SECURITY_ENABLE; set that to true or false"
            )
    elif cause := _obstacle(os.environ.get("ROS_SECURITY_ENCLAVE_OVERRIDE") or enclave):
        raise InputError(f"ROS_SECURITY_ENABLE is true, but DDS-Security cannot start: {cause}")


def _obstacle(enclave: str) -> str:
    middleware = os.environ.get("RMW_IMPLEMENTATION") or "dds"
    if "dds" not in middleware and "rtps" not in middleware:
        return f"RMW_IMPLEMENTATION, {middleware}, is not a DDS"
    if not (keystore := os.environ.get("ROS_SECURITY_KEYSTORE")):
        return "ROS_SECURITY_KEYSTORE is not set"
    if not os.path.isdir(enclaves := Path(keystore, "enclaves")):
        return f"ROS_SECURITY_KEYSTORE, {keystore}, has no folder enclaves"
    folder = enclaves / enclave.lstrip("/")
    missing = [name for name in KEY_FILES if not os.access(folder / name, os.R_OK)]
    if "key.pem" in missing and os.access(folder / "key.p11", os.R_OK):  # it is in a token
        missing.remove("key.pem")
    if not missing:
        return ""
    if enclave == ROOT:
        return "this process has no enclave; only those of physical robots have one"
    lacks = f"lacks {', '.join(missing)}" if os.path.isdir(folder) else "is missing"
    return f"the enclave {enclave}, in {folder}, {lacks}; `ta policy --help` says how to make it"


@contextmanager
def explained(enclave: str | None = None) -> Iterator[None]:
    """Wrap the start of rclpy and the making of nodes, which then are secured or fail in a line."""
    check(enclave or enclave_in(sys.argv))
    if is_requested():
        os.environ["ROS_SECURITY_STRATEGY"] = "Enforce"
    try:
        yield
    except RuntimeError as error:  # rclpy's own errors are of this class
        if not is_requested():
            raise
        cause = str(error).splitlines()[0].partition(", at ")[0]
        raise InputError(
            f"ROS_SECURITY_ENABLE is true, and DDS refused ({cause}); check that the keys were "
            "made for this enclave, config and ROS_DOMAIN_ID, and that this ROS 2 has DDS-Security"
        ) from None
