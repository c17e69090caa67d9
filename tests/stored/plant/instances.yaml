---
name: plant-1
problem: 'P2|q_j, M_j, s_jk|Cmax + TST'
setup_times: [[3, 2, 4], [3, 2, 4], [4, 4, 4]]
initial_setup: [3, 4, 3]
jobs:
  - {id: J1, p: 8, machines: [1, 2], q: 13}
  - {id: J2, p: 7, machines: [2], q: 2}
  - {id: J3, p: 4, machines: [1, 2], q: 12}
---
name: plant-2
problem: '1|nr-a, rej|sum C + RC'
unavailable: [[18, 23]]
jobs:
  - {id: J1, p: 2, e: 6}
  - {id: J2, p: 8, e: 8}
  - {id: J3, p: 7, e: 1}
---
name: plant-3
problem: '1|r-a|sum wC'
unavailable: [[31, 38]]
jobs:
  - {id: J1, p: 9, w: 7}
  - {id: J2, p: 9, w: 4}
  - {id: J3, p: 1, w: 7}
---
name: plant-4
problem: 'F2|prmu, block|Cmax'
jobs:
  - {id: J1, p: [3, 5]}
  - {id: J2, p: [4, 6]}
  - {id: J3, p: [6, 1]}
---
name: plant-5
problem: 'FF2|no-wait|Cmax'
stages: [1, 2]
jobs:
  - {id: J1, p: [2, 1]}
  - {id: J2, p: [4, 9]}
  - {id: J3, p: [8, 7]}
---
name: plant-6
problem: 'FJ2||Cmax'
jobs:
  - {id: J1, operations: [{'2': 3}, {'1': 9}]}
  - {id: J2, operations: [{'1': 4, '2': 1}, {'2': 1}]}
  - {id: J3, operations: [{'1': 8}, {'1': 8, '2': 2}]}
---
name: plant-7
problem: 'Pinf|l_jk, res|Cmax'
precedence: [[J1, J3, 8], [J3, J2, 7]]
resources: {crane: 2, crew: 4}
jobs:
  - {id: J1, p: 8, needs: {crane: 1, crew: 3}}
  - {id: J2, p: 8, needs: {}}
  - {id: J3, p: 5, needs: {crane: 2, crew: 1}}
---
name: plant-8
problem: '1|d_j=d|sum vE + sum wT'
jobs:
  - {id: J1, p: 3, d: 7, w: 6, v: 1}
  - {id: J2, p: 2, d: 7, w: 1, v: 1}
  - {id: J3, p: 6, d: 7, w: 5, v: 5}
---
name: plant-9
problem: '1|CO, Cmax^k<=Q_k, k=2..K|sum C^1'
parameters: {Q_2: 10, Q_3: 10}
jobs:
  - {id: J1, agent: '1', p: 6}
  - {id: J2, agent: '2', p: 5}
  - {id: J3, agent: '3', p: 5}
---
name: plant-10
problem: '1|CO, chains, a Cmax^A + b Cmax^B<=Q|sum C^A'
parameters: {a: 1, b: 4, Q: 37}
precedence: [[J3, J1]]
jobs:
  - {id: J1, agent: A, p: 8}
  - {id: J2, agent: A, p: 3}
  - {id: J3, agent: B, p: 4}
---
name: plant-11
problem: '1|intree|sum C'
precedence: [[J2, J3], [J3, J1]]
jobs:
  - {id: J1, p: 6}
  - {id: J2, p: 4}
  - {id: J3, p: 6}
---
name: plant-12
problem: '1|outtree|sum C'
precedence: [[J3, J2]]
jobs:
  - {id: J1, p: 5}
  - {id: J2, p: 6}
  - {id: J3, p: 9}
---
name: plant-13
problem: '1|tree|sum C'
precedence: [[J1, J2], [J1, J3]]
jobs:
  - {id: J1, p: 5}
  - {id: J2, p: 6}
  - {id: J3, p: 6}
---
name: plant-14
problem: '1|sp-graph|sum wC'
precedence: []
jobs:
  - {id: J1, p: 3, w: 10}
  - {id: J2, p: 7, w: 9}
  - {id: J3, p: 7, w: 1}
---
name: dated
problem: 1|r_j, nr-a|sum T
origin: 2026-03-02 06:00
unit: hours
date_order: dmy
shifts: [Mon-Fri 06:00-14:00]
jobs:
  - {id: gate, p: 6, r: 02/03/2026, d: 02/03/2026}
  - {id: rail, p: 150 min, r: 02/03/2026 08:00, d: 02/03/2026 12:00}
