description: >
  Two builders share a crane and a crew of five, and concrete must cure before anything stands on it. Each wants its
  own house finished early. Times are in days.
problem: Pinf|CO, l_jk, res|P(Cmax^north, Cmax^south)
resources: {crane: 1, crew: 5}
precedence:
  - [north base, north walls, 3]
  - [north walls, north roof]
  - [south base, south walls, 3]
  - [south walls, south roof]
jobs:
  - {id: north base, agent: north, p: 4, needs: {crew: 3}}
  - {id: north walls, agent: north, p: 6, needs: {crane: 1, crew: 3}}
  - {id: north roof, agent: north, p: 3, needs: {crane: 1, crew: 2}}
  - {id: south base, agent: south, p: 3, needs: {crew: 3}}
  - {id: south walls, agent: south, p: 5, needs: {crane: 1, crew: 2}}
  - {id: south roof, agent: south, p: 4, needs: {crane: 1, crew: 2}}
