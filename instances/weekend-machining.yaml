description: >
  Two mills work weekdays, and one is serviced on Monday morning. A part stays clamped overnight, so its operation
  pauses. Only the large mill takes the housings.
problem: P|M_j, r-a|sum wT
machines: [large mill, small mill]
origin: 2026-03-05 06:00
unit: hours
shifts: [Mon-Fri 06:00-18:00]
unavailable: {small mill: [[2026-03-09 06:00, 2026-03-09 10:00]]}
jobs:
  - {id: housing 1, p: 14, d: 2026-03-06 12:00, w: 3, machines: [large mill]}
  - {id: housing 2, p: 14, d: 2026-03-09, w: 2, machines: [large mill]}
  - {id: flange, p: 9, d: 2026-03-05, w: 1}
  - {id: cover, p: "7:30", d: 2026-03-06, w: 2}
  - {id: bracket, p: 11, d: 2026-03-09 12:00, w: 1}
