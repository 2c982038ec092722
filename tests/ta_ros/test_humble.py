"""The code keeps to what Humble's rclpy has. No wheel provides Humble, so it cannot be run."""

import ast
import json
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

SOURCES = sorted((Path(__file__).parents[2] / "src").glob("*/ta_*/**/*.py"))

# The public attributes of these classes on rclpy's `humble` branch.
HUMBLE = {
    "client.Client": """call call_async destroy get_pending_request handle remove_pending_request
        service_is_ready wait_for_service""",
    "publisher.Publisher": """assert_liveliness destroy get_subscription_count handle publish
        topic_name wait_for_all_acked""",
    "subscription.Subscription": "destroy handle topic_name",
    "timer.Timer": """cancel clock destroy handle is_canceled is_ready reset time_since_last_call
        time_until_next_call timer_period_ns""",
    "node.Node": """add_on_set_parameters_callback add_waitable clients context count_publishers
        count_subscribers create_client create_guard_condition create_publisher
        create_rate create_service create_subscription create_timer declare_parameter
        declare_parameters default_callback_group describe_parameter
        describe_parameters destroy_client destroy_guard_condition destroy_node
        destroy_publisher destroy_rate destroy_service destroy_subscription
        destroy_timer executor get_client_names_and_types_by_node get_clock
        get_fully_qualified_name get_logger get_name get_namespace get_node_names
        get_node_names_and_namespaces get_node_names_and_namespaces_with_enclaves
        get_parameter get_parameter_or get_parameter_type get_parameter_types
        get_parameters get_parameters_by_prefix get_publisher_names_and_types_by_node
        get_publishers_info_by_topic get_service_names_and_types
        get_service_names_and_types_by_node get_subscriber_names_and_types_by_node
        get_subscriptions_info_by_topic get_topic_names_and_types guards handle
        has_parameter publishers remove_on_set_parameters_callback remove_waitable
        resolve_service_name resolve_topic_name services set_descriptor set_parameters
        set_parameters_atomically subscriptions timers undeclare_parameter waitables""",
}
HUMBLE_MODULES = """action callback_groups client clock context duration executors node parameter
    publisher qos serialization signals subscription task time timer utilities"""
GUARDED = {("endpoints.py", "get_publisher_count"), ("process.py", "rclpy.experimental")}


def test_nothing_newer_than_humble_is_used_without_a_fallback():
    newer = set()
    for name, known in HUMBLE.items():
        module, kind = name.split(".")
        installed = dir(getattr(pytest.importorskip(f"rclpy.{module}"), kind))
        newer |= {each for each in installed if "_" in each[1:-1] and each[0] != "_"} - {
            *known.split()
        }
    assert "get_publisher_count" in newer
    modules = {f"rclpy.{name}" for name in HUMBLE_MODULES.split()}
    used = set()
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr in newer:
                used.add((path.name, node.attr))
            elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("rclpy."):
                used |= {(path.name, name) for name in {node.module} - modules}
    assert used == GUARDED


COUNT_PUBLISHERS = """
import json, rclpy
from std_msgs.msg import Empty
from ta_ros.endpoints import Topic, publishers_in_graph
rclpy.init()
node = rclpy.create_node("counter")
offered = {"none": [], "two": [{}, {"latched": 1}], "unreliable": [{"reliable": False}]}
counts = {}
for name, publishers in offered.items():
    for options in publishers:
        Topic(name, Empty, **options).publisher(node)
    for latched in (0, 1):
        subscription = Topic(name, Empty, latched=latched).subscribe(node, print)
        counts[f"{name} {latched}"] = publishers_in_graph(subscription)
print(json.dumps(counts))
"""


def test_the_fallback_counts_only_publishers_that_can_match(bench):
    assert bench.spawn("counter", [sys.executable, "-c", COUNT_PUBLISHERS]).wait(120) == 0
    counts = json.loads(bench.output("counter"))
    assert {name: count for name, count in counts.items() if count} == {"two 0": 2, "two 1": 1}
