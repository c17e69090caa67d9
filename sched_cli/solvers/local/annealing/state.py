"""The arrays of an annealing walk.

A lane is a list of jobs whose times depend on no other lane. Each machine is a lane, unless precedence couples them:
then one lane holds all jobs, and their marks name the machines.

A column is a sum or a maximum over jobs: the criteria of `Costs`, and then those that `Model` names.
"""

from typing import NamedTuple

from sched_cli.solvers.kernels.compiling import Array

# A job's mark. One that cannot join the batch before it opens its own. ON_MACHINE + i opens one on machine i.
JOIN, OPEN, ON_MACHINE = range(3)
# A job's facts. What it adds to each column follows from OWN on.
END, EARLIER_WORK, MACHINE, OPENS, OWN = range(5)
# An edit replaces the jobs from LOW up to HIGH in a lane by COUNT others.
LANE, LOW, HIGH, COUNT = range(4)
# What a coupled lane keeps for each machine.
FREE, POSITION, WORK, GROUP = range(4)
# The rows of `Walk.columns`. The walk minimises WEIGHT * value + PENALTY * (how far the value is above CAP).
IS_SUM, EMPTY, CEILING, WEIGHT, CAP, PENALTY, USUAL_PENALTY, TOTAL, REST, TRIED = range(10)
# The entries of `Walk.dials`.
TEMPERATURE, TARGET, STAMP = range(3)

ABSENT = -1


class Model(NamedTuple):
    machines: int
    is_coupled: bool
    is_batching: bool
    is_parallel: bool
    completes_items: bool
    is_geometric: bool  # times grow by orders of magnitude, so ratios count in place of differences
    lateness: int  # the column of time past the deadlines, or ABSENT
    splits: int  # the column of stretches that a family has after its first on a machine
    excess: int  # the column of costs above TARGET, which guides the search for a maximum across its plateaus
    resolution: float  # the least change of a criterion, or 0
    capacity: float
    size: Array
    kind: Array  # of batch, or the family
    first_predecessor: Array
    predecessors: Array


class Walk(NamedTuple):
    order: Array  # the lanes, one after another
    first: Array  # by lane, and one more
    mark: Array  # by job
    facts: Array
    head: Array  # by job: the columns over its lane up to and with it
    tail: Array  # by job: the columns over its lane from it on
    columns: Array
    dials: Array
    chance: Array


class Trial(NamedTuple):
    """A move, as one edit or two, and what follows from it."""

    edits: Array
    jobs: Array  # by edit
    marks: Array  # by edit
    sums: Array  # by edit: its lane's columns
    facts: Array
    unfinished: Array  # by job: the stamp of the scan that has yet to complete it
    machines: Array
    visited: Array  # by machine and family: the stamp of the scan that met it there


class Archive(NamedTuple):
    """The nondominated lineups that keep every limit. For a minimum there is one, and its point is the objective."""

    count: Array
    points: Array
    jobs: Array
    machines: Array
