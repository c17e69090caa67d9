# A print shop (A) wants its orders out early. A newspaper (B) on the same press must not be late.
name: shared-press
problem: 1|CO, Lmax^B<=Q|sum C^A
parameters: {Q: 0}
jobs:
  - {id: flyers, agent: A, p: 4}
  - {id: menus, agent: A, p: 3}
  - {id: posters, agent: A, p: 5}
  - {id: catalogue, agent: A, p: 7}
  - {id: morning, agent: B, p: 5, d: 10}
  - {id: evening, agent: B, p: 6, d: 24}
