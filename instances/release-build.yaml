# One build server, and steps that wait for each other. A step's cost f rises with the time at
# which it ends, along straight lines between [time, cost] points. The worst cost counts.
name: release-build
problem: 1|prec|fmax
precedence: [[compile, test], [compile, package], [test, publish], [package, publish]]
jobs:
  - {id: compile, p: 8, f: [[0, 0]]}
  - {id: test, p: 12, f: [[20, 0], [30, 10]]}
  - {id: package, p: 7, f: [[30, 0], [40, 5]]}
  - {id: publish, p: 6, f: [[35, 0], [45, 20]]}
  - {id: manual, p: 6, f: [[15, 0], [15, 4], [60, 13]]} # a step: it costs 4 to miss the review at 15
