description: >
  Dough cannot wait between mixing, proofing and baking. There are one mixer, two proofers and two ovens. The shop's
  own bread competes with a hotel's order. Times are in minutes.
problem: FF3|CO, no-wait, Cmax^hotel<=Q|sum C^shop
parameters: {Q: 150}
stages: [1, 2, 2]
machines: [mixer, proofer 1, proofer 2, oven 1, oven 2]
jobs:
  - {id: rye, agent: shop, p: [15, 50, 45]}
  - {id: baguettes, agent: shop, p: [10, 35, 25]}
  - {id: pretzels, agent: shop, p: [10, 20, 15]}
  - {id: rolls, agent: hotel, p: [15, 30, 20]}
  - {id: brioche, agent: hotel, p: [20, 55, 30]}
