# A short shift: three quick robots carry totes, and a slow one lifts pallets.
map: ../maps/warehouse.yaml
drive: differential
radius: 0.22
speed: 1.0
r_comm: 8.0
dwell: 2
robots: [[1.0, 3.6], [1.0, 8.4], [19.0, 8.4], [19.0, 3.6]]
capacity: 2
battery: {range: 150, charge_time: 60, level: 0.6}
fleet:
  - {robots: [3], speed: 0.6, radius: 0.3, capacity: 1, skills: [lift]}
places:
  inbound: [1.2, 6.0]
  packing: [18.6, 6.0]
  A1: [5.0, 3.6]
  A2: [7.5, 6.0]
  A3: [5.0, 8.4]
  B1: [13.0, 3.6]
  B2: [15.0, 6.0]
  B3: [13.0, 8.4]
  north: [10.0, 11.2]
  south: [10.0, 0.8]
chargers: [north, south]
jobs:
  - {name: tote 1, from: A1, to: packing}
  - {name: tote 2, from: A3, to: packing}
  - {name: tote 3, from: B3, to: packing, release: 5}
  - {name: pallet 1, from: B1, to: inbound, needs: [lift]}
  - {name: restock 1, from: inbound, to: B2, release: 20}
  - {name: rush, from: A2, to: packing, release: 35, priority: 2, due: 90}
  - {name: restock 2, from: inbound, to: A3, release: 50}
  - {name: pallet 2, from: inbound, to: B3, release: 60, needs: [lift]}
  - name: two picks
    release: 70
    stops:
      - {place: B1, load: 1}
      - {place: B3, load: 1}
      - {place: packing, load: -2}
  - {name: tote 4, from: A1, to: packing, release: 90}
