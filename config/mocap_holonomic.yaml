# Three holonomic bases under motion capture, with short radio and sensing ranges emulated.
# Copy this file, set the arena and the targets, and give the same copy to every computer.
arena: [-2, -2, 2, 2]     # inside the capture volume
robots: 3                 # they may start anywhere in it
targets: [[-1.0, 0.5], [0.0, -1.0], [1.0, 0.5]]
strategy: adaptive
r_comm: 1.5               # the relay delivers no further
r_sense: 1.5              # a robot learns of a listed target only this near
delay: 0.1                # how late a packet may be on Wi-Fi
drive: point              # it moves in any direction, and never turns
radius: 0.15
speed: 0.4
tolerance: 0.05

hardware:
  radio: relay
  frame: world
  pose_source: pose
  pose_topic: /vrpn_mocap/robot_{id}/pose    # name the rigid bodies robot_0, robot_1, ...
  pose_noise: 0.002
  command_type: twist
