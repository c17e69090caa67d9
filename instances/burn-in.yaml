# Chips are tested in a burn-in oven with room for 10 boards. A load takes as long as its
# longest test, and waits for the last of its lots to arrive.
name: burn-in
problem: 1|p-batch, b<n, size_j, r_j|Lmax
capacity: 10
jobs:
  - {id: dram, p: 8, size: 4, r: 0, d: 12}
  - {id: flash, p: 6, size: 5, r: 2, d: 14}
  - {id: radio, p: 12, size: 3, r: 3, d: 26}
  - {id: power, p: 10, size: 4, r: 8, d: 22}
  - {id: sensor, p: 5, size: 3, r: 9, d: 20}
  - {id: modem, p: 7, size: 6, r: 24, d: 30}
  - {id: codec, p: 6, size: 4, r: 20, d: 34}
