"""A user's own node. It joins a run, sends it bad packets, and prints what it saw as JSON.

Its arguments are the size of the fleet, and "packets" or "messages".
"""

import json
import math
import sys
from array import array
from collections import Counter

import rclpy
from geometry_msgs.msg import PoseArray, PoseStamped
from rosgraph_msgs.msg import Clock
from ta_interfaces import msg
from visualization_msgs.msg import MarkerArray

from ta_core.model.body_messages import SwapOffer
from ta_core.model.envelope import Envelope
from ta_core.model.packets import MAX_ROWS, Order, Packet, RobotAt, TargetAt
from ta_ros import envelopes, topics
from ta_ros.channels import MESSAGES, PACKETS
from ta_ros.wire import to_message

OFFER = SwapOffer(1.0, 1.0, 0.0, 1, (TargetAt(0, 1.0, 1.0),))


def bad_packets(mission):
    sound = Packet("junk", receiver=0, sender=1, mission=mission)
    uneven = to_message(sound._replace(robots=(RobotAt(1, 1.0, 1.0),)))
    uneven.robots_x = array("d", [1.0, 2.0])
    changes = [
        {"mission": mission ^ 1},
        {"robots": (RobotAt(1, math.nan, 0.0),)},
        {"time": math.inf},
        {"sender": 99},
        {"orders": (Order(0, 99, 1.0, 1.0),)},
        {"targets": (TargetAt(0, 1.0, 1.0),) * (MAX_ROWS + 1)},
        {"targets": (TargetAt(0, 1.0, 1.0),) * 5000},
    ]
    return [uneven, *(to_message(sound._replace(**change)) for change in changes)]


def bad_envelopes(mission):
    sound = Envelope(OFFER, receiver=0, sender=1, mission=mission)
    changes = [
        {"mission": mission ^ 1},
        {"sender": 99},
        {"payload": OFFER._replace(x=math.nan)},
        {"payload": OFFER._replace(goal=(TargetAt(99, 1.0, 1.0),))},
        {"payload": OFFER._replace(goal=OFFER.goal * 5000)},
    ]
    empty = msg.Envelope(mission=mission, sender=1)
    return [empty, *(envelopes.to_message(sound._replace(**change)) for change in changes)]


def wait_until(condition):
    while not condition():
        rclpy.spin_once(node, timeout_sec=0.05)


rclpy.init()
node = rclpy.create_node("bystander")
robots, heard = range(int(sys.argv[1])), {}
kinds = {"/markers": MarkerArray, "/clock": Clock, "/fleet/poses": PoseArray}
kinds["/robot_0/pose"] = PoseStamped
watched = [topics.MISSION, *(topics.Topic(name, kind, 1) for name, kind in kinds.items())]
for topic in watched:
    topic.subscribe(node, lambda message, name=topic.name: heard.update({name: message}))
dropped = Counter()
topics.REPORT.subscribe(node, lambda report: dropped.__setitem__("relay", report.dropped))
topics.STATUS.subscribe(node, lambda status: dropped.__setitem__(status.robot, status.dropped))
channel = MESSAGES if sys.argv[2] == "messages" else PACKETS
to_robot = channel.rx.of(0)._replace(depth=100).publisher(node)
to_relay = channel.tx.of(1)._replace(depth=100).publisher(node)
wait_until(lambda: len(heard) == len(watched) and not topics.unmatched([to_robot, to_relay]))

mission = heard["/mission"].id
if channel is MESSAGES:
    packets = bad_envelopes(mission)
    forged = envelopes.to_message(Envelope(OFFER, sender=2, mission=mission))
else:
    packets = bad_packets(mission)
    forged = to_message(Packet("forged", sender=2, mission=mission))
for packet in packets:
    to_robot.publish(packet)
    to_relay.publish(packet)
to_relay.publish(forged)
wait_until(lambda: dropped["relay"] > len(packets) and dropped[0] >= len(packets))

names = [("robot", topics.namespace(robot)) for robot in robots]
wait_until(lambda: set(names) <= set(node.get_node_names_and_namespaces()))
report = {
    "sent": 2 * len(packets) + 1,
    "markers": [marker.ns for marker in heard["/markers"].markers],
    "poses": len(heard["/fleet/poses"].poses),
    "subscriptions": [
        [name for name, _ in node.get_subscriber_names_and_types_by_node(*name)] for name in names
    ],
}
print(json.dumps(report))
node.destroy_node()
rclpy.shutdown()
