# Six robots and 24 orders on an open floor. The seed places the robots.
arena: [0, 0, 30, 20]
robots: 6
speed: 1
r_comm: 8
dwell: 3
places: {dock: [2, 10], A: [12, 4], B: [12, 16], C: [26, 4], D: [26, 16]}
jobs:
  - {from: A, to: dock, every: 40, times: 6}
  - {from: B, to: C, release: 10, every: 40, times: 6}
  - {from: D, to: dock, release: 20, every: 40, times: 6}
  - {from: dock, to: B, release: 30, every: 40, times: 6}
