<?xml version="1.0" encoding="UTF-8"?>
<!--
  The SROS 2 policy of a physical fleet. What it does not allow is denied.
  `ta policy CONFIG` fills it in: an enclave whose path has {id} is repeated for each robot, and a
  name in braces becomes that topic of the config's hardware section.
-->
<policy version="0.2.0">
  <enclaves>
    <!-- Only this, its watchdog and the base's own enclave may command the base. -->
    <enclave path="/robot_{id}/robot">
      <profiles>
        <profile ns="/robot_{id}" node="robot">
          <topics publish="ALLOW">
            <topic>{command_topic}</topic>
            <topic>heartbeat</topic>
            <topic>radio/tx</topic>
            <topic>radio/messages/tx</topic>
            <topic>/radio</topic>
            <topic>/radio/messages</topic>
            <topic>/fleet/ready</topic>
            <topic>/fleet/status</topic>
            <topic>/fleet/stopped</topic>
            <topic>/fleet/telemetry</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>{pose_topic}</topic>
            <topic>{odom_topic}</topic>
            <topic>{scan_topic}</topic>
            <topic>{detector_topic}</topic>
            <topic>{battery_topic}</topic>
            <topic>{stop_action}</topic>
            <topic>{action}/status</topic>
            <topic>{base}/tf</topic>
            <topic>{base}/tf_static</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>watching</topic>
            <topic>holding</topic>
            <topic>radio/rx</topic>
            <topic>radio/messages/rx</topic>
            <topic>/radio</topic>
            <topic>/radio/messages</topic>
            <topic>/mission</topic>
            <topic>/mission/*</topic>
          </topics>
          <services request="ALLOW">
            <service>{fix_service}</service>
            <service>{stop_action}</service>
            <service>{action}/send_goal</service>
            <service>{action}/get_result</service>
            <service>{action}/cancel_goal</service>
            <service>{navigator_service}</service>
            <service>{controller_service}</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/robot_{id}/watchdog">
      <profiles>
        <profile ns="/robot_{id}" node="watchdog">
          <topics publish="ALLOW">
            <topic>{command_topic}</topic>
            <topic>watching</topic>
            <topic>holding</topic>
            <topic>/fleet/stopped</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>{action}/status</topic>
            <topic>heartbeat</topic>
            <topic>/mission</topic>
            <topic>/mission/emergency</topic>
          </topics>
          <services request="ALLOW">
            <service>{action}/cancel_goal</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- The base's own driver, lidar, localisation and navigation: all in its own namespace. -->
    <enclave path="/robot_{id}/base">
      <profiles>
        <profile ns="/robot_{id}" node="base">
          <topics publish="ALLOW" subscribe="ALLOW">
            <topic>{own_base}/*</topic>
            <topic>{pose_topic}</topic>
            <topic>{odom_topic}</topic>
            <topic>{scan_topic}</topic>
            <topic>{detector_topic}</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>{command_topic}</topic>
            <topic>/map</topic>
          </topics>
          <services reply="ALLOW" request="ALLOW">
            <service>{own_base}/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- The only enclave that may send a mission, and start or resume it. -->
    <enclave path="/station">
      <profiles>
        <profile ns="/" node="monitor">
          <topics publish="ALLOW">
            <topic>/mission</topic>
            <topic>/mission/brief</topic>
            <topic>/mission/targets</topic>
            <topic>/fleet/state</topic>
            <topic>/fleet/stopped</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/clicked_point</topic>
            <topic>/fleet/*</topic>
            <topic>/mission/emergency</topic>
            <topic>/radio/report</topic>
          </topics>
          <services reply="ALLOW">
            <service>/mission/*</service>
          </services>
        </profile>
        <profile ns="/" node="relay">
          <topics publish="ALLOW">
            <topic>/fleet/ready</topic>
            <topic>/radio/report</topic>
            <topic>/robot_*/radio/rx</topic>
            <topic>/robot_*/radio/messages/rx</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/fleet/state</topic>
            <topic>/mission</topic>
            <topic>/robot_*/radio/tx</topic>
            <topic>/robot_*/radio/messages/tx</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <!-- `ta start`, `ta estop`, `ta target` and their siblings, and RViz. -->
    <enclave path="/operator">
      <profiles>
        <profile ns="/" node="*">
          <topics publish="ALLOW">
            <topic>/mission/emergency</topic>
            <topic>/clicked_point</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/*</topic>
          </topics>
          <services request="ALLOW">
            <service>/mission/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/viewer">
      <profiles>
        <profile ns="/" node="viewer">
          <topics publish="ALLOW">
            <topic>/markers</topic>
            <topic>/fleet/map</topic>
            <topic>/fleet/poses</topic>
            <topic>/fleet/tf</topic>
            <topic>/fleet/ready</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/fleet/*</topic>
            <topic>/mission</topic>
            <topic>/mission/targets</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <!-- Motion capture, or whatever else gives all robots their poses from one process. -->
    <enclave path="/tracker">
      <profiles>
        <profile ns="/" node="*">
          <topics publish="ALLOW">
            <topic>{pose_topic}</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
  <!-- What every ROS node has. `ta policy` adds it to each profile. -->
  <profile>
    <topics publish="ALLOW">
      <topic>/diagnostics</topic>
      <topic>/parameter_events</topic>
      <topic>/rosout</topic>
    </topics>
    <topics subscribe="ALLOW">
      <topic>/clock</topic>
      <topic>/parameter_events</topic>
    </topics>
    <services reply="ALLOW">
      <service>~/describe_parameters</service>
      <service>~/get_parameter_types</service>
      <service>~/get_parameters</service>
      <service>~/get_type_description</service>
      <service>~/list_parameters</service>
      <service>~/set_parameters</service>
      <service>~/set_parameters_atomically</service>
    </services>
  </profile>
</policy>
