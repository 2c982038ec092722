# Three TurtleBot 4s, each localised by AMCL on one shared map. Undock them first.
# Copy this file, set the arena and the targets, and give it to the base station.
# A robot needs only the hardware section and the map, but may have the same copy.
arena: [0, 0, 5, 4]       # free floor in the map frame. Among walls, give AMCL's map instead:
# map: floor.yaml
robots: 3                 # they may start anywhere in it
targets: [[1.5, 2.0], [2.5, 3.0], [3.5, 2.0]]
strategy: adaptive
r_comm: 2.0
delay: 0.1                # how late a packet may be on Wi-Fi
drive: differential
radius: 0.2               # the body's 0.175 and AMCL's error
speed: 0.26
turn_rate: 1.0
acceleration: 0.5
tolerance: 0.12

hardware:
  radio: direct
  frame: map
  base_namespace: /robot_{id}    # the namespace that each robot was set up with
  pose_source: amcl
  pose_noise: 0.02
  pose_clock: own                # the Create 3 stamps odometry, and the Raspberry Pi passes it on
  command_type: twist_stamped    # twist on Humble
  scan_pose: [-0.04, 0, 1.571]   # the lidar is mounted a quarter turn to the left
  # To stop for obstacles and people, and drive round them, switch the lidar on:
  # scan_topic: scan
  # To let Nav2 drive, round obstacles too: command_type goal_pose, and tolerance 0.35.
  robot_radius: 0.175            # as in turtlebot4_navigation; it then replaces radius
  goal_tolerance: 0.25           # Nav2's xy_goal_tolerance
