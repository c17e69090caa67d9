# Three clinics share a scanner, and each judges the day in its own way. The front holds every
# fair deal; --pick nash chooses one.
name: three-clinics
problem: 1|CO|P(sum C^A, Lmax^B, Cmax^C)
jobs:
  - {id: knee, agent: A, p: 20}
  - {id: spine, agent: A, p: 40}
  - {id: heart, agent: B, p: 45, d: 60}
  - {id: aorta, agent: B, p: 30, d: 120}
  - {id: brain, agent: C, p: 35}
