# A job shop: each piece takes its own route through the saw (1), the planer (2) and the
# sander (3), and p lists its times along that route. Customer B was promised time Q.
name: joinery
problem: J3|CO, Cmax^B<=Q|Cmax^A
parameters: {Q: 16}
jobs:
  - {id: door, agent: A, route: [1, 2, 3], p: [5, 4, 6]}
  - {id: sash, agent: A, route: [2, 1, 3], p: [4, 5, 4]}
  - {id: step, agent: A, route: [3, 1, 2], p: [4, 4, 5]}
  - {id: lid, agent: B, route: [1, 3, 2], p: [3, 4, 4]}
  - {id: box, agent: B, route: [2, 3], p: [5, 4]}
