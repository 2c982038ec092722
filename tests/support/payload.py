"""What a user adds to a base for jobs: a `ServeStop` server, and a battery that drains fast.

It reads where the base truly is from the base's log, and logs each goal that it gets.
"""

import json
import math
import sys
from pathlib import Path
from types import SimpleNamespace

import rclpy
from rclpy.action import ActionServer
from sensor_msgs.msg import BatteryState
from ta_interfaces.action import ServeStop

PERIOD = 0.2


class Payload:
    def __init__(self, options):
        self.options, self.level, self.place, self.calls = options, options.level, None, 0
        self.node = node = rclpy.create_node("payload", namespace=f"/robot_{options.robot}")
        self.server = ActionServer(node, ServeStop, "serve_stop", self.serve)
        self.states = node.create_publisher(BatteryState, "battery_state", 1)
        node.create_timer(PERIOD, self.beat)

    def true_place(self):
        lines = Path(f"base_{self.options.robot}.jsonl").read_text().split("\n")[-60:-1]
        rows = [row for row in map(json.loads, lines) if row["kind"] == "at"]
        return (rows[-1]["x"], rows[-1]["y"]) if rows else self.place

    def serve(self, handle):
        self.calls += 1
        goal = handle.request
        print(json.dumps([goal.action, goal.job, goal.stop, goal.load, self.place]), flush=True)
        handle.abort() if self.calls <= self.options.failures else handle.succeed()
        return ServeStop.Result(message="the fork is jammed")

    def beat(self):
        before, self.place = self.place, self.true_place()
        if before and self.level is not None:
            self.level -= math.dist(before, self.place) / self.options.range
            if math.dist(self.place, self.options.charger) < 0.15:
                self.level = min(self.level + PERIOD / 10, 1.0)
            self.states.publish(BatteryState(percentage=self.level))


rclpy.init()
rclpy.spin(Payload(SimpleNamespace(**json.loads(sys.argv[1]))).node)
