# An apprentice gets quicker with practice: the job in position r takes p times r^alpha.
# An exponent of -0.322 is the usual 80 % learning curve.
name: apprentice
problem: 1|p_j=p_j r^alpha|sum C
parameters: {alpha: -0.322}
jobs:
  id: [stool, shelf, bench, table, chest, desk]
  p: [5, 6, 9, 14, 11, 16]
