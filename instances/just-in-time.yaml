description: >
  A kitchen pays for keeping a dish warm (v for each minute) and for serving it late (w), so the cook sometimes waits.
problem: 1||sum vE + sum wT
jobs:
  - {id: soup, p: 12, d: 25, v: 1, w: 4}
  - {id: salad, p: 8, d: 28, v: 2, w: 3}
  - {id: fish, p: 15, d: 65, v: 5, w: 4}
  - {id: risotto, p: 18, d: 70, v: 4, w: 2}
  - {id: souffle, p: 14, d: 115, v: 9, w: 2}
