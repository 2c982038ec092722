<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>ta_tools</name>
  <version>0.1.0</version>
  <description>Tools for a workstation: the ta command, replay, studies, fault testing and benchmarks.</description>
  <maintainer email="maintainers@example.org">The target-assignment maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-psutil</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tornado</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>ta_bringup</exec_depend>
  <exec_depend>ta_coordinator</exec_depend>
  <exec_depend>ta_core</exec_depend>
  <exec_depend>ta_interfaces</exec_depend>
  <exec_depend>ta_robot</exec_depend>
  <exec_depend>ta_ros</exec_depend>
  <exec_depend>ta_sim</exec_depend>

  <test_depend>python3-geographiclib</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>
  <test_depend>python3-pytest-xdist</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
