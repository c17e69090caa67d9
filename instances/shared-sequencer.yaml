# Two research groups queue for a sequencer, and both need the control run. A weighted
# combination settles their claims: try --set alpha=0.1.
name: shared-sequencer
problem: 1|ND|alpha sum C^A + (1-alpha) sum wC^B
parameters: {alpha: 0.6}
jobs:
  - {id: control, agent: [A, B], p: 5, w: 2}
  - {id: yeast, agent: A, p: 4}
  - {id: moss, agent: A, p: 7}
  - {id: tumour, agent: B, p: 8, w: 5}
  - {id: blood, agent: B, p: 5, w: 1}
