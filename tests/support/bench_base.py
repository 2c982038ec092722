"""A robot base for tests, in a process of its own, with a TurtleBot's topics and bad habits.

Its odometry has a frame of its own and drifts, its poses are noisy, its clock is its own, it
rounds speeds down to 0.01, and it keeps its last command for ever. It shares no code with the
product. It logs its true pose and all that it is told, by the machine's monotonic clock.

SIGUSR1 makes its poses stop, SIGUSR2 makes them repeat under new stamps, SIGALRM makes them queue
up, as on a link of half their rate, and SIGHUP mends them. SIGURG makes its scans stop, and
SIGVTALRM makes it ignore cancellations. With a `clock_rate` it is a simulator too, which
publishes /clock, and SIGWINCH pauses it.
"""

import cmath
import json
import math
import random
import signal
import sys
import time
from collections import deque
from types import SimpleNamespace

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import (
    Pose,
    PoseArray,
    PoseStamped,
    PoseWithCovarianceStamped,
    TransformStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_srvs.srv import Empty

DEFAULTS = {
    "source": "amcl",  # amcl, odometry or pose
    "command": "twist_stamped",
    "frame": "map",
    "pose_topic": "pose",
    "holonomic": False,
    "noise": 0.005,
    "clock_offset": 0.0,
    "targets": [],  # for its detector
    "sight": 1.0,
    "cancels": True,  # whether it has Nav2's cancel service
    "reports": False,  # whether it publishes the status of its goals, as an action server does
    "aborts": False,  # every goal, at once
    "goal_tolerance": 0.03,
    "lag": 0.0,  # seconds from a pose's stamp to its publication
    "detector_lag": 0.0,  # how old its detections say that they are
    "carried_from": None,  # where its AMCL gave a fix, before it was put down at its start
    "fixes_on_request": False,  # whether it has AMCL's service for that
    "cylinders": None,  # x, y and radius of each that its lidar shows; None for no lidar
    "held_at": math.inf,  # an x beyond which something holds it, while its wheels slip
    "clock_rate": None,  # times real time
    "tf": None,  # or how it publishes its pose there: prefixed or namespaced
}
ACCELERATION = 2.0


def fill(message, position, heading):
    message.position.x, message.position.y = position.real, position.imag
    message.orientation.z, message.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    return message


class Base(Node):
    def __init__(self, options):
        super().__init__("base", namespace=options.namespace, start_parameter_services=False)
        self.options = options
        self.random = random.Random(options.namespace)
        self.log = open(options.log, "w", buffering=1)  # noqa: SIM115
        self.position, self.heading = complex(*options.start[:2]), options.start[2]
        self.odometry = (complex(3, -2) * self.random.random(), self.random.uniform(-3, 3))
        self.velocity, self.told, self.goal = 0j, (0j, 0.0), None
        self.updated = time.monotonic()
        self.fault, self.fixed, self.fixes, self.last, self.beats = None, None, deque(), None, 0

        self.queue, self.simulated = deque(), 1.0
        if options.clock_rate:
            self.clock_out = self.create_publisher(Clock, "/clock", 1)
        if options.cylinders is not None:
            self.scans = self.create_publisher(LaserScan, "scan", qos_profile_sensor_data)
        if options.tf:
            from tf2_msgs.msg import TFMessage

            self.tf = self.create_publisher(
                TFMessage, "/tf" if options.tf == "prefixed" else "tf", 9
            )

        if options.source == "pose":
            self.out = self.create_publisher(
                PoseStamped, options.pose_topic, qos_profile_sensor_data
            )
        else:
            self.out = self.create_publisher(Odometry, "odom", 10)
        if options.source == "amcl":
            latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self.amcl = self.create_publisher(PoseWithCovarianceStamped, "amcl_pose", latched)
            if options.carried_from:
                self.localise(complex(*options.carried_from))
            if options.fixes_on_request:
                self.create_service(Empty, "request_nomotion_update", self.forget_fix)
        if options.targets:
            self.detector = self.create_publisher(PoseArray, "seen", qos_profile_sensor_data)
        if options.command == "twist":
            self.create_subscription(Twist, "cmd_vel", self.on_twist, 10)
        elif options.command == "twist_stamped":
            self.create_subscription(TwistStamped, "cmd_vel", self.on_stamped, 10)
        else:
            self.create_subscription(PoseStamped, "goal_pose", self.on_goal, 10)
            if options.cancels:
                self.create_service(CancelGoal, "navigate_to_pose/_action/cancel_goal", self.cancel)
        self.goals, self.statuses = GoalStatusArray(), None
        if options.reports:
            latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            topic = "navigate_to_pose/_action/status"
            self.statuses = self.create_publisher(GoalStatusArray, topic, latched)
        self.create_timer(0.05 / (options.clock_rate or 1), self.beat)

    def write(self, kind, **values):
        self.log.write(json.dumps({"t": time.monotonic(), "kind": kind, **values}) + "\n")

    def clock(self):
        if self.options.clock_rate:
            return self.simulated
        return time.time() + self.options.clock_offset

    def stamped(self, message, frame):
        seconds, fraction = divmod(self.clock(), 1)
        message.header.stamp.sec, message.header.stamp.nanosec = int(seconds), int(fraction * 1e9)
        message.header.frame_id = frame
        return message

    def jitter(self, size):
        return complex(self.random.gauss(0, size), self.random.gauss(0, size))

    def on_stamped(self, message):
        age = self.clock() - message.header.stamp.sec - message.header.stamp.nanosec / 1e9
        if age < 0.5:  # as diff_drive_controller does
            self.on_twist(message.twist)

    def on_twist(self, twist):
        self.move()
        forward, left, turn = (
            int(value * 100) / 100 for value in (twist.linear.x, twist.linear.y, twist.angular.z)
        )
        self.told = (complex(forward, left if self.options.holonomic else 0), turn)
        self.write("told", go=any((twist.linear.x, twist.linear.y, twist.angular.z)))

    def on_goal(self, message):
        assert message.header.frame_id == self.options.frame
        self.end_goal(GoalStatus.STATUS_ABORTED)
        self.goal = complex(message.pose.position.x, message.pose.position.y)
        self.write("told", go=abs(self.goal - self.position) > 0.15)
        self.goals.status_list.append(GoalStatus())
        self.goals.status_list[-1].goal_info.goal_id.uuid = list(self.random.randbytes(16))
        self.report(GoalStatus.STATUS_EXECUTING)

    def report(self, status):
        self.goals.status_list[-1].status = status
        if self.statuses:
            self.statuses.publish(self.goals)

    def end_goal(self, status):
        if self.goal is not None:
            self.goal, self.told = None, (0j, 0.0)
            self.report(status)

    def cancel(self, request, response):
        if not any(request.goal_info.goal_id.uuid) and self.fault != "deaf":  # no id: every goal
            self.end_goal(GoalStatus.STATUS_CANCELED)
            self.write("told", go=False)
        return response

    def forget_fix(self, request, response):
        self.fixed = None
        return response

    def navigate(self):
        way = (self.goal - self.position) / cmath.rect(1, self.heading)
        if self.options.aborts:
            self.end_goal(GoalStatus.STATUS_ABORTED)
        elif abs(way) < self.options.goal_tolerance:
            self.end_goal(GoalStatus.STATUS_SUCCEEDED)
        else:
            speed = min(0.2, 2 * abs(way)) if abs(cmath.phase(way)) < 0.5 else 0.0
            self.told = (complex(speed), max(-1.5, min(1.5, 3 * cmath.phase(way))))

    def move(self):
        now = time.monotonic()
        seconds, self.updated = now - self.updated, now
        seconds *= (self.options.clock_rate or 1) * (self.fault != "paused")
        self.simulated += seconds
        change, turn = self.told[0] - self.velocity, self.told[1] * seconds
        self.velocity += change * min(1, ACCELERATION * seconds / abs(change)) if change else 0
        step = self.velocity * seconds * cmath.rect(1, turn / 2)
        if self.position.real < self.options.held_at:
            self.position += step * cmath.rect(1, self.heading)
        self.heading += turn
        at, facing = self.odometry
        self.odometry = (at + 1.01 * step * cmath.rect(1, facing), facing + 0.995 * turn)

    def beat(self):
        self.move()
        self.beats += 1
        if self.goal is not None:
            self.navigate()
        self.write("at", x=self.position.real, y=self.position.imag)
        options, noisy = self.options, self.position + self.jitter(self.options.noise)
        if self.fault != "repeat":
            self.last = (noisy, self.heading + self.random.gauss(0, 0.01))
            self.last = self.last if options.source == "pose" else self.odometry
        if self.fault in ("silent", "paused"):
            return
        if options.clock_rate:
            self.clock_out.publish(Clock(clock=self.stamped(PoseStamped(), "").header.stamp))
        if options.cylinders is not None and self.beats % 4 == 0 and self.fault != "blind":
            self.scan()
        if options.tf:
            self.broadcast()
        if options.source == "pose":
            message = self.stamped(PoseStamped(), options.frame)
            fill(message.pose, *self.last)
        else:
            message = self.stamped(Odometry(), f"{options.namespace[1:]}/odom")
            fill(message.pose.pose, *self.last)
        self.queue.append((time.monotonic() + options.lag, message))
        allowed = self.beats % 2 if self.fault == "queue" else len(self.queue)
        for _ in range(allowed):
            if self.queue[0][0] <= time.monotonic():
                self.out.publish(self.queue.popleft()[1])
        if options.source == "amcl":
            self.localise(noisy)
        if options.targets and self.beats % 2:
            self.detect()

    def localise(self, noisy):
        """Like AMCL: a fix every 0.25 m or 0.2 rad, which arrives some time after its scan."""
        at, facing = self.fixed or (math.inf, 0)
        if abs(self.position - at) > 0.25 or abs(self.heading - facing) > 0.2:
            self.fixed = (self.position, self.heading)
            fix = self.stamped(PoseWithCovarianceStamped(), self.options.frame)
            fill(fix.pose.pose, noisy, self.heading + self.random.gauss(0, 0.01))
            self.fixes.append((self.beats + 3, fix))
        if self.fixes and self.fixes[0][0] <= self.beats:
            self.amcl.publish(self.fixes.popleft()[1])

    def scan(self):
        """A lidar that is mounted a quarter turn to the left, and gives 0 for no echo."""
        message = self.stamped(LaserScan(range_min=0.1, range_max=3.5), "laser")
        message.angle_increment = math.tau / 180
        for beam in range(180):
            way, hits = cmath.rect(1, self.heading + math.pi / 2 + beam * math.tau / 180), []
            for x, y, radius in self.options.cylinders:
                centre = (complex(x, y) - self.position) / way
                if centre.real > 0 and abs(centre.imag) < radius:
                    hits.append(centre.real - math.sqrt(radius**2 - centre.imag**2))
            message.ranges.append(min(hits, default=0.0))
        self.scans.publish(message)

    def broadcast(self):
        """Publish map to odom, as AMCL does, odom to base_link, and base_link to the lidar."""
        prefix = f"{self.options.namespace[1:]}/" * (self.options.tf == "prefixed")
        turn = self.heading - self.odometry[1]
        links = (
            ("map", f"{prefix}odom", self.position - self.odometry[0] * cmath.rect(1, turn), turn),
            (f"{prefix}odom", f"{prefix}base_link", *self.odometry),
            (f"{prefix}base_link", "laser", 0j, math.pi / 2),
        )
        message = self.tf.msg_type()
        for parent, child, at, heading in links[: 2 + (self.options.cylinders is not None)]:
            link = self.stamped(TransformStamped(child_frame_id=child), parent)
            link.transform.translation.x, link.transform.translation.y = at.real, at.imag
            link.transform.rotation = fill(Pose(), at, heading).orientation
            message.transforms.append(link)
        self.tf.publish(message)

    def detect(self):
        """See targets in no order and not always, 2 cm off, and now and then a ghost."""
        seen = [complex(*target) - self.position for target in self.options.targets]
        seen = [
            way for way in seen if abs(way) <= self.options.sight and self.random.random() < 0.9
        ]
        if self.random.random() < 0.05:
            seen.append(self.jitter(0.5))
        self.random.shuffle(seen)
        message = self.stamped(PoseArray(), f"{self.options.namespace[1:]}/base_link")
        taken = self.get_clock().now() - Duration(seconds=self.options.detector_lag)
        message.header.stamp = taken.to_msg()  # it runs on the robot's computer
        facing = cmath.rect(1, self.heading)
        message.poses = [fill(Pose(), way / facing + self.jitter(0.02), 0) for way in seen]
        self.detector.publish(message)


def main():
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    base = Base(SimpleNamespace(**DEFAULTS | json.loads(sys.argv[1])))
    faults = {
        signal.SIGUSR1: "silent",
        signal.SIGUSR2: "repeat",
        signal.SIGALRM: "queue",
        signal.SIGURG: "blind",
        signal.SIGWINCH: "paused",
        signal.SIGVTALRM: "deaf",
        signal.SIGHUP: None,
    }
    for number in faults:
        signal.signal(number, lambda number, _: setattr(base, "fault", faults[number]))
    rclpy.spin(base)


if __name__ == "__main__":
    main()
