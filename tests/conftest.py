"""What every test shares: it stays on loopback, and in CI it cannot skip ROS unnoticed."""

import os
import re
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "support"))

# Tests that start nodes take a private domain themselves. This is for one that forgets to.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
# The workers use every core already.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def bench(tmp_path):
    """A lab on loopback, in a DDS domain of its own."""
    from bench import Bench

    from ta_bringup import loopback

    with loopback.private_domain() as domain, Bench(tmp_path, loopback.environment(domain)) as lab:
        yield lab


def _forbid_skipping_ros(report):
    """Turn a skip for want of rclpy or the messages into a failure, where CI can install them."""
    if not (report.skipped and os.environ.get("CI")):
        return
    reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else ""
    if not re.search(r"\b(rclpy|ta_interfaces)\b", reason):
        return
    from ta_tools.environment import wheels

    if not wheels.unsupported():
        report.outcome = "failed"
        report.longrepr = f"ROS 2 can be installed here, so CI may not skip this. {reason}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _forbid_skipping_ros((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _forbid_skipping_ros((yield).get_result())
