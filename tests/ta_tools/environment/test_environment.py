"""What `./ta` installs, when it builds, and what it says when it cannot."""

import os
import platform
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ta_tools.environment import private, wheels, workspace
from ta_tools.environment.steps import SetupError, activate_build

ROOT = Path(__file__).parents[3]
needs_wheels = pytest.mark.skipif(bool(wheels.unsupported()), reason=str(wheels.unsupported()))


@pytest.fixture
def sources(tmp_path):
    """A workspace with one small Python package."""
    package = tmp_path / "src" / "tiny"
    (package / "tiny").mkdir(parents=True)
    (package / "tiny" / "__init__.py").write_text("")
    manifest = (ROOT / "src" / "ta_core" / "package.xml").read_text()
    (package / "package.xml").write_text(manifest.replace("ta_core", "tiny"))
    (package / "setup.py").write_text(
        "import glob, setuptools\n"
        "data = [('share/tiny/config', glob.glob('config/*'))]\n"
        "setuptools.setup(name='tiny', packages=['tiny'], data_files=data)\n"
    )
    (package / "config").mkdir()
    (package / "config" / "old.yaml").touch()
    return package.parent


@needs_wheels
def test_one_setting_chooses_the_wheels():
    assert "ros" in private.choose(ROOT, {}).extras
    kilted = private.choose(ROOT, {"TA_ROS_DISTRO": "kilted"})
    assert "ros-kilted" in kilted.extras
    assert kilted.folder != private.choose(ROOT, {}).folder
    with pytest.raises(SetupError, match="choose jazzy or kilted"):
        private.choose(ROOT, {"TA_ROS_DISTRO": "foxy"})


def test_a_sourced_ros_is_used_but_our_own_is_not_taken_for_one(tmp_path):
    theirs, ours = tmp_path / "opt", tmp_path / ".ta" / "jazzy" / "venv"
    for prefix in (theirs, ours):
        (prefix / "share" / "rclpy").mkdir(parents=True)
    recipe = private.choose(tmp_path, {"AMENT_PREFIX_PATH": str(theirs)})
    assert recipe.sourced and "ros" not in recipe.extras
    assert not private.choose(tmp_path, {"AMENT_PREFIX_PATH": str(ours)}).sourced


def test_an_unsupported_platform_gets_no_wheels_and_is_told_what_to_do(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    assert private.choose(ROOT, {}).extras == ("test",)
    # Without site-packages and PYTHONPATH, this Python really has no ROS.
    code = (
        f"import sys, platform; sys.path += {list(map(str, ROOT.glob('src/*')))!r}\n"
        "platform.machine = lambda: 'aarch64'\n"
        "from ta_tools.environment.workspace import ros_missing; print(ros_missing())"
    )
    said = subprocess.check_output([sys.executable, "-IS", "-c", code], text=True)
    assert "not aarch64" in said and "source an installed ROS 2, or use `--engine fast`" in said


def test_a_missing_compiler_is_one_line(sources, tmp_path):
    with pytest.raises(SetupError, match=r"^[^\n]*`c\+\+` is missing[^\n]*build-essential[^\n]*$"):
        workspace.build(sources, tmp_path / "out", {"PATH": str(tmp_path)})


def test_two_at_once_build_once_and_python_edits_need_no_build(sources, tmp_path):
    pytest.importorskip("colcon_core")
    out = tmp_path / "out"
    code = (
        "import os, sys, pathlib; from ta_tools.environment.workspace import build\n"
        "build(*map(pathlib.Path, sys.argv[1:]), os.environ)"
    )
    command = [sys.executable, "-c", code, sources, out]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    both = [subprocess.Popen(command, **pipes) for _ in range(2)]
    printed, progress = zip(*(process.communicate() for process in both), strict=True)
    assert [process.returncode for process in both] == [0, 0], progress
    assert printed == ("", "")
    assert "".join(progress).count("Finished <<< tiny") == 1

    (sources / "tiny" / "tiny" / "added.py").write_text("print('linked')")
    assert workspace.stale_packages(sources, out) == {}
    env = dict(os.environ)
    activate_build(out, env)
    assert subprocess.check_output([sys.executable, "-m", "tiny.added"], env=env) == b"linked\n"

    (sources / "tiny" / "config" / "old.yaml").rename(sources / "tiny" / "config" / "new.yaml")
    workspace.build(sources, out, os.environ)
    assert os.listdir(out / "install" / "share" / "tiny" / "config") == ["new.yaml"]

    (sources / "tiny" / "setup.py").write_text("raise SystemExit(1)")
    with pytest.raises(SetupError, match="the build failed"):
        workspace.build(sources, out, os.environ)
    assert list(workspace.stale_packages(sources, out)) == ["tiny"]


def test_any_change_to_the_messages_needs_a_build(tmp_path):
    (tmp_path / "messages" / "msg").mkdir(parents=True)
    (tmp_path / "messages" / "package.xml").touch()
    states = set()
    for name, content in (("A", "int32 a"), ("A", "int64 a"), ("B", "")):
        (tmp_path / "messages" / "msg" / f"{name}.msg").write_text(content)
        states.add(workspace.stale_packages(tmp_path, tmp_path)["messages"])
    assert len(states) == 3


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_step_leaves_no_process(tmp_path, stop):
    code = (
        "import os, signal, pathlib; from ta_tools.environment.steps import *\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with exclusively(pathlib.Path()):\n"
        "    succeeds(['sh', '-c', 'sleep 0.5; echo started; sleep 100 & wait'], os.environ, '.')"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.PIPE) as ta:
        assert ta.stderr.readline() == b"started\n"
        ta.send_signal(stop)
        ta.communicate(timeout=30)  # the pipe closes only when `sleep` is gone too
    assert ta.returncode != 0


@pytest.mark.skipif(ROOT / ".ta" not in Path(sys.prefix).parents, reason="not started by ./ta")
def test_ta_becomes_its_command():
    pytest.importorskip("rclpy")
    code = "import os, ta_interfaces.msg; print(os.getpid()); exit(7)"
    with subprocess.Popen(
        [ROOT / "ta", "exec", "python", "-c", code], stdout=subprocess.PIPE
    ) as ta:
        assert int(ta.stdout.read()) == ta.pid
    assert ta.returncode == 7


@needs_wheels
@pytest.mark.parametrize(("ci", "outcome"), [("true", "1 failed, 1 skipped"), ("", "2 skipped")])
def test_ci_may_not_skip_a_ros_test(tmp_path, ci, outcome):
    (tmp_path / "conftest.py").write_text((ROOT / "tests" / "conftest.py").read_text())
    (tmp_path / "test_skips.py").write_text(
        "import pytest\n"
        "def test_ros(): pytest.importorskip('rclpy.absent')\n"
        "def test_launch(): pytest.skip('launch_ros is not installed')\n"
    )
    env = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    command = [sys.executable, "-m", "pytest"]
    result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert outcome in result.stdout
