# Four TurtleBot 3 Burgers, each localised by AMCL on one shared map.
# Copy this file, set the arena and the targets, and give it to the base station.
# A robot needs only the hardware section and the map, but may have the same copy.
arena: [0, 0, 3, 3]       # free floor in the map frame. Among walls, give AMCL's map instead:
# map: floor.yaml
robots: 4                 # they may start anywhere in it
targets: [[1.0, 1.0], [2.0, 1.0], [1.0, 2.0], [2.0, 2.0]]
strategy: adaptive
r_comm: 1.5
delay: 0.1                # how late a packet may be on Wi-Fi
drive: differential
radius: 0.15              # the body's 0.125 and AMCL's error
speed: 0.2                # a Burger's top speed is 0.22
turn_rate: 1.8
acceleration: 1.0
tolerance: 0.12

hardware:
  radio: direct
  frame: map
  base_namespace: /robot_{id}    # turtlebot3_bringup robot.launch.py namespace:=robot_0
  pose_source: amcl
  pose_noise: 0.02
  command_type: twist_stamped    # twist on Humble
  scan_pose: [-0.032, 0, 0]
  # To stop for obstacles and people, and drive round them, switch the lidar on:
  # scan_topic: scan
  # To let Nav2 drive, round obstacles too: command_type goal_pose, and tolerance 0.35.
  robot_radius: 0.1              # as in turtlebot3_navigation2; it then replaces radius
  goal_tolerance: 0.25           # Nav2's xy_goal_tolerance
