# 3 robots change rooms under Gazebo's physics, past a barrel that only their lidars see.
map: ../maps/two_rooms.yaml
strategy: adaptive
r_comm: 3.0
robots: [[0.8, 0.8], [0.8, 2.0], [0.8, 3.2]]
targets: [[6.0, 0.9], [6.2, 2.0], [6.0, 3.1]]
clutter:
  - [2.1, 2.0, 0.2]    # x, y, radius
