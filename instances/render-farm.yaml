# Two servers render for two studios. A render can be stopped and moved to the other server at
# no cost. Studio B needs all of its own by hour Q.
name: render-farm
problem: P2|CO, pmtn, Cmax^B<=Q|Cmax^A
parameters: {Q: 9}
jobs:
  - {id: forest, agent: A, p: 9}
  - {id: ocean, agent: A, p: 7}
  - {id: crowd, agent: A, p: 6}
  - {id: logo, agent: B, p: 4}
  - {id: advert, agent: B, p: 8}
