# Each order for a lathe costs w for every hour that it is late, and none can start before its
# bar stock comes at r. The problem is strongly NP-hard, but this much of it is proved at once.
name: machining-penalties
problem: 1|r_j|sum wT
jobs:
  - {id: shaft, p: 6, r: 0, d: 9, w: 2}
  - {id: hub, p: 3, r: 2, d: 6, w: 5}
  - {id: axle, p: 7, r: 4, d: 16, w: 3}
  - {id: pin, p: 3, r: 9, d: 13, w: 4}
  - {id: cam, p: 4, r: 12, d: 22, w: 1}
  - {id: bush, p: 4, r: 30, d: 35, w: 2}
  - {id: rod, p: 5, r: 31, d: 38, w: 1}
