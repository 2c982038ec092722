# 8 robots search an office for targets that they see only from 3 m, and never through a wall.
map: ../maps/office.yaml
strategy: adaptive
drive: differential
radius: 0.18
speed: 1.0
r_comm: 8.0
r_sense: 3.0
robots: [[7.5, 5.0], [7.5, 6.0], [8.5, 5.0], [8.5, 6.0], [9.5, 5.0], [9.5, 6.0], [10.5, 5.0], [10.5, 6.0]]
targets: [[3.4, 1.0], [1.0, 10.0], [8.0, 0.8], [5.5, 9.8], [10.0, 1.2], [12.6, 10.0], [14.4, 0.8], [17.0, 9.8]]
