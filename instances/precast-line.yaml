description: >
  Concrete parts are too heavy to set aside, so each stays at its station until the next one is free. Times are in
  minutes.
problem: F3|block|Cmax
machines: [forming, casting, finishing]
jobs:
  - {id: wall, p: [30, 55, 20]}
  - {id: slab, p: [15, 60, 15]}
  - {id: stairs, p: [50, 40, 45]}
  - {id: beam, p: [20, 25, 60]}
  - {id: balcony, p: [25, 50, 50]}
