# A spray booth paints each finish in one stretch, after a flush that depends on the finish.
name: paint-line
problem: 1|GT|sum wC
setup: {gloss: 4, satin: 2, matt: 1}
jobs:
  - {id: door, family: gloss, p: 4, w: 3}
  - {id: roof, family: gloss, p: 6, w: 2}
  - {id: wing, family: satin, p: 4, w: 4}
  - {id: hood, family: satin, p: 5, w: 1}
  - {id: sill, family: matt, p: 4, w: 1}
  - {id: trim, family: matt, p: 4, w: 2}
