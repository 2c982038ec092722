<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>ta_sim</name>
  <version>0.1.0</version>
  <description>The simulated world, the fast engine, the simulator node and the Gazebo engine.</description>
  <maintainer email="maintainers@example.org">The target-assignment maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>ta_coordinator</exec_depend>
  <exec_depend>ta_core</exec_depend>
  <exec_depend>ta_interfaces</exec_depend>
  <exec_depend>ta_robot</exec_depend>
  <exec_depend>ta_ros</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
