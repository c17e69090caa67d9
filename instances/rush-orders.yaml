# A's orders have hard deadlines, and overtime can shorten them, at c an hour and down to p_min.
# B's orders cannot be hurried, and may be at most Q hours late. What is the cheapest overtime?
name: rush-orders
problem: 1|CO, p_j^A=p_j-x_j, r_j, deadline_j^A, pmtn, Lmax^B<=Q|sum cx^A
parameters: {Q: 1}
jobs:
  - {id: gate, agent: A, p: 10, p_min: 6, c: 3, r: 0, deadline: 13}
  - {id: rail, agent: A, p: 8, p_min: 5, c: 2, r: 10, deadline: 24}
  - {id: stair, agent: A, p: 7, p_min: 4, c: 5, r: 18, deadline: 28}
  - {id: hinge, agent: B, p: 4, r: 4, d: 8}
  - {id: latch, agent: B, p: 4, r: 14, d: 21}
