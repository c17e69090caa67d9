---
name: named
problem: Jm||Cmax
machines: [saw, lathe, paint booth]
jobs:
  - {id: shelf, route: [saw, paint booth], p: [3, 2]}
  - {id: leg, route: [saw, 2, paint booth], p: [1, 4, 1]}
---
name: from-zero
problem: J2||Cmax
machines: [0, 1]
jobs:
  - {id: a, route: [0, 1], p: [2, 5]}
  - {id: b, route: [1], p: [1]}
---
name: skipping
problem: F3||sum C
jobs:
  - {id: a, p: [4, null, 1]}
  - {id: b, p: [-, 9, -]}
  - {id: c, p: [1, -, 1]}
