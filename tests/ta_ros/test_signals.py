"""Every signal that can be caught lets a node act before it ends or is suspended."""

import os
import signal
import sys

import psutil
import pytest
from bench import until

pytest.importorskip("rclpy")

NODE = """
import resource, sys
from ta_ros import process
from ta_ros.nodes import MissionNode
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
class Node(MissionNode):
    def __init__(self):
        super().__init__("node")
        self.timer = self.create_timer(0.01, self.spinning)
    def spinning(self):
        self.timer.cancel()
        print("spinning", flush=True)
        exec(sys.argv[1])
    def suspend(self):
        print("suspended", flush=True)
    def close(self):
        print("closed", flush=True)
process.run(lambda: [Node()])
"""
# From signal(7): those whose default action is Term or Core. Python ignores SIGPIPE and SIGXFSZ.
ENDING = """HUP INT QUIT ILL TRAP ABRT BUS FPE USR1 SEGV USR2 ALRM TERM XCPU VTALRM PROF IO PWR SYS
    RTMIN RTMAX"""


def start(bench, code=""):
    node = bench.spawn("node", [sys.executable, "-c", NODE, code])
    until(lambda: "spinning" in bench.output("node"), "the node spins", 0.02)
    return node


@pytest.mark.parametrize("name", ENDING.split())
def test_a_signal_that_ends_a_node_closes_it_first(bench, name):
    node = start(bench)
    os.kill(node.pid, getattr(signal, f"SIG{name}"))
    assert node.wait(60) == 0
    assert bench.output("node").split() == ["spinning", "closed"]


@pytest.mark.parametrize("number", [signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU])
def test_a_signal_that_suspends_a_node_tells_it_first(bench, number):
    node = start(bench)
    node.send_signal(number)
    until(lambda: psutil.Process(node.pid).status() == psutil.STATUS_STOPPED, "it is suspended")
    assert bench.output("node").split() == ["spinning", "suspended"]
    node.send_signal(signal.SIGCONT)
    node.terminate()
    assert node.wait(60) == 0


def test_a_real_fault_still_kills_the_node(bench):
    assert start(bench, "import ctypes; ctypes.string_at(0)").wait(60) == -signal.SIGSEGV
