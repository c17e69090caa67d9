# One mechanic and too many promises: which bicycles should be late, so that the fewest are?
# There are no agents here, and the jobs are written as columns. Times are in minutes.
name: repair-bench
problem: 1||sum U
jobs:
  id: [brakes, chain, wheel, gears, fork, tyre, lights]
  p: [30, 25, 60, 45, 70, 20, 25]
  d: [45, 60, 100, 130, 180, 150, 200]
