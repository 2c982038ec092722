# 14 wheeled robots fill places among racks. They start in small groups that cannot hear each other.
map: ../maps/warehouse.yaml
strategy: adaptive
drive: differential
radius: 0.22
speed: 1.0
r_comm: 3.0
robots:
  - [1.0, 1.0]
  - [2.2, 1.0]
  - [1.0, 5.4]
  - [1.0, 6.6]
  - [1.0, 11.0]
  - [2.2, 11.0]
  - [10.0, 1.0]
  - [10.0, 11.0]
  - [17.8, 1.0]
  - [19.0, 1.0]
  - [19.0, 5.4]
  - [19.0, 6.6]
  - [17.8, 11.0]
  - [19.0, 11.0]
targets:
  A1: [5.0, 3.2]
  A2: [8.0, 4.0]
  A3: [12.5, 3.2]
  A4: [15.0, 4.0]
  B1: [4.5, 6.4]
  B2: [6.5, 5.6]
  B3: [8.3, 6.4]
  B4: [12.0, 5.6]
  B5: [14.5, 6.4]
  C1: [5.5, 8.8]
  C2: [8.0, 8.0]
  C3: [13.0, 8.8]
  D1: [6.5, 10.4]
  D2: [14.0, 10.4]
