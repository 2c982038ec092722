"""Every topic's name, type and quality of service."""

from __future__ import annotations

from geometry_msgs.msg import PointStamped, PoseStamped, Twist
from std_msgs.msg import Empty, Int64
from ta_interfaces import msg

from ta_ros.endpoints import Topic as Topic
from ta_ros.endpoints import namespace as namespace
from ta_ros.endpoints import unmatched as unmatched
from ta_ros.operator_api import EMERGENCY as EMERGENCY
from ta_ros.operator_api import stop_reports

FRAME = "map"

# In a robot's namespace.
POSE = Topic("pose", PoseStamped)
DETECTIONS = Topic("detections", msg.Detections, 10)
CMD_VEL = Topic("cmd_vel", Twist, 10)
RADIO_TX = Topic("radio/tx", msg.Packet)
RADIO_RX = Topic("radio/rx", msg.Packet)
MESSAGES_TX = Topic("radio/messages/tx", msg.Envelope)
MESSAGES_RX = Topic("radio/messages/rx", msg.Envelope)
STEP = Topic("step", msg.Step, 10)

# One for the whole fleet. Of these, a robot subscribes to MISSION alone.
MISSION = Topic("/mission", msg.MissionState, 10, latched=1)
READY = Topic("/fleet/ready", msg.Readiness, latched=1)
STATUS = Topic("/fleet/status", msg.RobotStatus, latched=1)
STATE = Topic("/fleet/state", msg.FleetState, 10, latched=1)
REPORT = Topic("/radio/report", msg.RadioReport, 100, latched=10)
DONE = Topic("/sim/done", msg.StepDone)
TRUE_POSES = Topic("/sim/true_poses", msg.FleetState, 100)  # from Gazebo, for the base station
SCORED = Topic("/sim/scored", Int64, 10, latched=1)  # the monitor's answer to a FleetState
CHANGES = Topic("/sim/changes", msg.TargetChange, latched=1000)  # live ones, from the monitor
CLICKED_POINT = Topic("/clicked_point", PointStamped, 100)  # from RViz's Publish Point tool

# For physical robots. On Wi-Fi, one lost message of a reliable topic can hold up those behind it
# for seconds, so these are repeated instead: MISSION too, twenty times a second.
LIVE_MISSION = MISSION._replace(latched=0, reliable=False)
BRIEF = Topic("/mission/brief", msg.MissionBrief, 5, reliable=False)
TARGETS = Topic("/mission/targets", msg.TargetList, 5, reliable=False)  # for the viewer too
RADIO = Topic("/radio", msg.Packet, 1000, reliable=False)
MESSAGES = Topic("/radio/messages", msg.Envelope, 1000, reliable=False)
TELEMETRY = Topic("/fleet/telemetry", msg.Telemetry, 1000, reliable=False)
HEARTBEAT = Topic("heartbeat", PoseStamped, 1, reliable=False)
WATCHING = Topic("watching", Empty, 1, reliable=False)
HOLDING = Topic("holding", Empty, 1, reliable=False)  # the watchdog holds the emergency stop
STOP_REPORTS = stop_reports()


def robot_name(robot: int) -> str:
    """Return the full name of a robot's node."""
    return f"{namespace(robot)}/robot"
