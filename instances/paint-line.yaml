description: >
  A paint line must be flushed between colours, and going from dark to light takes longest. Less flushing means
  later orders; the front shows by how much. Times are in minutes.
problem: 1|s_jk|P(TST, sum T)
setup_times:
  white: {red: 10, black: 10}
  red: {white: 35, black: 10}
  black: {white: 50, red: 25}
jobs:
  - {id: doors, family: white, p: 40, d: 150}
  - {id: bumpers, family: black, p: 30, d: 45}
  - {id: bonnets, family: red, p: 45, d: 110}
  - {id: mirrors, family: black, p: 15, d: 250}
  - {id: roofs, family: white, p: 50, d: 280}
  - {id: spoilers, family: red, p: 20, d: 200}
