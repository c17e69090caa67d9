---
name: optimum
description: 'Two agents on one machine.'
problem: '1|CO, Lmax^B<=Q|sum wC^A'
parameters: {Q: 2}
jobs:
  - {id: '007', agent: A, p: 4, w: 3}
  - {id: Größe, agent: A, p: 1, w: 1}
  - {id: 'NO', agent: B, p: 3, d: 4}
---
name: front
problem: '1|ND|P(sum C^A, fmax^B)'
jobs:
  - {id: a, agent: A, p: 1}
  - {id: b, agent: [A, B], p: 2.5, f: {B: [[0, 0], [3, 1]]}}
  - {id: c, agent: B, p: 3, f: [[4, 0], [4, 2], [5, 3]]}
---
name: lexicographic
problem: 'Q2|r_j, deadline_j, prec|Lex(Cmax, sum T)'
speeds: [1, 2]
precedence: [[a, c]]
jobs:
  - {id: a, p: 4, r: 0, deadline: 9, d: 2}
  - {id: b, p: 3, r: 1, deadline: 9, d: 3}
  - {id: c, p: 2, r: 0, deadline: 9, d: 2}
---
name: fractions
problem: '1|GT, p_j=alpha_j(a+bt), s_f=b_f t|sum C'
parameters: {a: 1, b: "1/3"}
start: 0.5
families: {G: {b: 0.1}, H: {b: "1/7"}}
jobs:
  - {id: a, family: G, alpha: 1}
  - {id: b, family: H, alpha: 0.25}
  - {id: c, family: G, alpha: 2}
---
name: batches
problem: '1|CO, p-batch, CF, b<n, size_j, Cmax^B<=7|sum C^A'
capacity: 5
setup: {A: 1, B: 2}
jobs:
  - {id: a, agent: A, p: 1, size: 2}
  - {id: b, agent: A, p: 4, size: 3}
  - {id: c, agent: B, p: 2, size: 2}
---
name: preemption
problem: 'Pm|pmtn|Cmax'
machines: 2
jobs:
  - {p: 3}
  - {p: 3}
  - {p: 3}
---
name: compression
problem: '1|p_j=p_j-x_j, Cmax<=5|sum cx'
jobs:
  - {p: 4, c: 1, p_min: 3}
  - {p: 3, c: 2}
---
name: job-shop
problem: 'J2||Cmax'
jobs:
  - {p: [1, 2], route: [1, 2]}
  - {p: [4, 1], route: [2, 1]}
---
name: floating
problem: '1|p_j=p_j r^alpha|Cmax'
parameters: {alpha: -0.322}
jobs:
  - {p: 3}
  - {p: 5}
---
name: infeasible
problem: '1|Cmax<=1|sum C'
jobs:
  - {p: 2}
---
name: error
problem: '1||Lmax'
jobs:
  - {p: 2}
