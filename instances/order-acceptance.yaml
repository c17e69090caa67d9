description: >
  A print shop may turn down its walk-in orders at the price of the lost margin, but must keep its contract. Times are
  in hours, and delivery takes q more.
problem: 1|CO, r_j, q_j, rej^walkin, Tmax^contract<=0|sum wT^walkin + RC^walkin
jobs:
  - {id: catalogue, agent: contract, r: 0, p: 6, q: 2, d: 12}
  - {id: invoices, agent: contract, r: 8, p: 3, q: 1, d: 18}
  - {id: flyers, agent: walkin, r: 0, p: 3, q: 0, d: 4, w: 10, e: 60}
  - {id: posters, agent: walkin, r: 2, p: 5, q: 1, d: 9, w: 15, e: 70}
  - {id: menus, agent: walkin, r: 6, p: 4, q: 0, d: 14, w: 10, e: 90}
  - {id: tickets, agent: walkin, r: 10, p: 2, q: 1, d: 19, w: 20, e: 50}
