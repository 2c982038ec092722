"""`ta replay --bag`, read back by the mcap library's own reader."""

from collections import defaultdict
from pathlib import Path

import pytest
import yaml
from traffic_lab import DOOR, crossing, loaded

from ta_core import make_scenario
from ta_sim.fast import simulate
from ta_tools import replay
from ta_tools.cli import main

pytest.importorskip("rosbags")
mcap = pytest.importorskip("mcap.reader")
decoder = pytest.importorskip("mcap_ros2.decoder")


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bag")
    run = simulate(make_scenario(**loaded(*crossing(), map=DOOR)))
    run.write(folder / "run")
    assert main(["replay", str(folder / "run"), "--bag", str(folder / "out")]) == 0
    messages = defaultdict(list)
    with (folder / "out" / "out.mcap").open("rb") as file:
        reader = mcap.make_reader(file, True, [decoder.DecoderFactory()])
        for _, channel, raw, message in reader.iter_decoded_messages():
            messages[channel.topic].append((raw, message))
    return folder, run, messages


def test_every_message_decodes_and_is_listed(bag):
    folder, _, messages = bag
    listed = yaml.safe_load((folder / "out" / "metadata.yaml").read_text())
    listed = listed["rosbag2_bagfile_information"]
    counts = {
        each["topic_metadata"]["name"]: each["message_count"]
        for each in listed["topics_with_message_count"]
    }
    assert listed["storage_identifier"] == "mcap"
    assert counts == {topic: len(found) for topic, found in messages.items()}
    assert counts.keys() == {"/tf", "/markers", "/fleet/state", "/fleet/map"}


def test_the_messages_show_where_the_robots_were(bag):
    _, run, messages = bag
    (raw, tf), (_, state), (_, markers) = (
        messages[topic][60] for topic in ("/tf", "/fleet/state", "/markers")
    )
    place = pytest.approx(run.trajectories.position(2, raw.log_time / 1e9))
    frame = tf.transforms[2]
    dot = next(marker for marker in markers.markers if marker.ns == "robots").points[2]
    assert (frame.header.frame_id, frame.child_frame_id) == ("map", "robot_2/base_link")
    assert (frame.transform.translation.x, frame.transform.translation.y) == place
    assert (state.x[2], state.y[2]) == place and (dot.x, dot.y) == place
    assert messages["/fleet/state"][-1][1].time == run.result.duration


def test_ros_itself_reads_the_messages(bag):
    interfaces = pytest.importorskip("ta_interfaces.msg")
    from rclpy.serialization import deserialize_message
    from visualization_msgs.msg import MarkerArray

    (raw, state), (drawn, markers) = (bag[2][topic][9] for topic in ("/fleet/state", "/markers"))
    assert list(deserialize_message(raw.data, interfaces.FleetState).y) == state.y
    assert deserialize_message(drawn.data, MarkerArray).markers[-1].text == markers.markers[-1].text


def test_the_bags_definition_of_the_fleets_state_is_that_of_the_interfaces():
    sources = Path(__file__).parents[3] / "src" / "ta_interfaces" / "msg"
    text = (Path(replay.__file__).parent / "assets" / "FleetState.msg").read_text()
    for part in f"MSG: ta_interfaces/FleetState\n{text}".split("=" * 80 + "\n"):
        title, *fields = part.splitlines()
        lines = (sources / f"{title.rpartition('/')[2]}.msg").read_text().splitlines()
        assert fields == [" ".join(w) for line in lines if (w := line.partition("#")[0].split())]


def test_a_bag_overwrites_nothing(bag, capsys):
    assert main(["replay", str(bag[0] / "run"), "--bag", str(bag[0] / "out")]) == 2
    assert "it exists; choose another name" in capsys.readouterr().err
