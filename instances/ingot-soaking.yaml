# The model of Tang et al.: steel ingots cool as they wait, so the later one enters the soaking
# pit, the longer it takes to reheat. The pit holds three, all for the same rolling mill.
# Mill B must have its ingots by time Q; mill A wants its own as soon as can be.
name: ingot-soaking
problem: 1|CO, p-batch, IF, b<n, p_j=alpha_j(a+bt), Cmax^B<=Q|Cmax^A
parameters: {a: 10, b: 0.25, Q: 40}
capacity: 3
jobs:
  - {id: A1, agent: A, alpha: 0.6}
  - {id: A2, agent: A, alpha: 0.8}
  - {id: A3, agent: A, alpha: 1.0}
  - {id: A4, agent: A, alpha: 1.2}
  - {id: A5, agent: A, alpha: 1.6}
  - {id: B1, agent: B, alpha: 0.4}
  - {id: B2, agent: B, alpha: 0.8}
  - {id: B3, agent: B, alpha: 0.9}
  - {id: B4, agent: B, alpha: 1.0}
