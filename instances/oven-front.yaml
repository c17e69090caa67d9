# A bakery's oven is cleaned before each load, and a load leaves when its last tray is done.
# A caterer (A) minds its worst delay; the bakery's own counter (B) wants everything early.
name: oven-front
problem: 1|CO, s-batch, IF|P(Lmax^A, sum C^B)
setup: 2
jobs:
  - {id: rolls, agent: A, p: 4, d: 10}
  - {id: tarts, agent: A, p: 5, d: 20}
  - {id: pies, agent: A, p: 4, d: 27}
  - {id: buns, agent: B, p: 3}
  - {id: scones, agent: B, p: 4}
  - {id: loaves, agent: B, p: 7}
