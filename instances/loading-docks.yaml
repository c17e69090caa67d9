# Three docks. First get the chilled lorries (A) away; among the ways to do that, keep the
# others (B) waiting least.
name: loading-docks
problem: P3|CO|Lex(Cmax^A, sum C^B)
jobs:
  - {id: milk, agent: A, p: 40}
  - {id: fish, agent: A, p: 25}
  - {id: fruit, agent: A, p: 30}
  - {id: meat, agent: A, p: 20}
  - {id: paper, agent: B, p: 15}
  - {id: tiles, agent: B, p: 45}
  - {id: paint, agent: B, p: 20}
  - {id: timber, agent: B, p: 35}
