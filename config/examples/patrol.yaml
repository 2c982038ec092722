# Two rounds of inspections, each three times. Only robots with a camera take the one with photos.
map: ../maps/warehouse.yaml
drive: differential
radius: 0.22
speed: 1.0
r_comm: 10.0
robots: [[1.0, 1.0], [19.0, 11.0], [19.0, 1.0]]
fleet:
  - {robots: [0, 1], skills: [camera]}
battery: {range: 120, charge_time: 40, level: 0.7}
chargers: [[1.0, 1.0], [19.0, 11.0]]
jobs:
  - name: racks
    every: 60
    times: 3
    needs: [camera]
    stops:
      - {place: [6.0, 3.6], dwell: 2, heading: 1.57, action: photo}
      - {place: [14.0, 6.0], dwell: 2, heading: -1.57, action: photo}
      - {place: [6.0, 8.4], dwell: 2, heading: 1.57, action: photo}
  - name: doors
    every: 60
    times: 3
    stops: [[18.5, 6.0], [10.0, 1.0], [1.5, 6.0]]
