# 4 robots visit places among racks, and more orders arrive as they drive.
map: ../maps/warehouse.yaml
strategy: adaptive
task: visit
dwell: 0.5
power: 3            # shares the work, so that the fleet finishes sooner
drive: differential
radius: 0.22
speed: 1.0
r_comm: 8.0
robots: [[1.0, 3.6], [1.0, 8.4], [19.0, 3.6], [19.0, 8.4]]
targets: [[5.0, 3.2], [7.5, 6.4], [4.5, 8.8], [8.0, 10.4], [13.0, 4.0], [15.5, 5.6], [12.5, 8.0], [15.0, 10.4]]
changes:
  - {at: 5, add: [7.0, 1.6]}
  - {at: 9, add: [14.0, 1.6]}
  - {at: 13, add: [6.0, 8.0]}
  - {at: 17, add: [12.0, 6.4]}
  - {at: 21, add: [8.0, 4.0]}
  - {at: 25, add: [14.5, 8.8]}
  - {at: 29, add: [4.5, 5.6]}
  - {at: 33, add: [12.0, 10.4]}
