"""The arrays of an annealing walk on lanes. They are few, since each one makes the kernel slower to compile.

A lane is a list of jobs whose times depend on no other lane. Each machine is a lane, unless precedence couples them:
then one lane holds all jobs, and their marks name the machines. Rejected jobs stand on one more machine, the bin.

Of the columns, SCANNED has the value of the lane being scanned, REST that of the others, and LEAST a lower bound.

A move is one edit of a lane, or two. It is tried beside the present state, and then committed or forgotten.
"""

from typing import NamedTuple

from sched_cli.solvers.general.local_search.annealing_kernel import EMPTY, IS_SUM, REST, TOTAL, joined
from sched_cli.solvers.support.kernels import Array, Value, subroutine

# The rows of `lists`. ORDER has the lanes one after another, FIRST has where each begins, and BY_LENGTH has the jobs
# by kind and length. The others are by job: its PLACE in ORDER, its RANK in BY_LENGTH, its KIND of batch or its
# family, and in UNFINISHED the number of the scan that has yet to complete it.
ORDER, FIRST, BY_LENGTH, PLACE, RANK, MARK, KIND, SIZE, IS_OPTIONAL, FIRST_PREDECESSOR, UNFINISHED = range(11)
# A job's mark. One that cannot join the batch before it opens its own. ON_MACHINE + i opens one on machine i.
JOIN, OPEN, ON_MACHINE = range(3)
# The rows of `edits`. In LANE, the jobs from LOW up to HIGH give way to COUNT others.
LANE, LOW, HIGH, COUNT = range(4)
# What `arrivals` holds for each of those.
JOB, NEW_MARK = range(2)
# The layers of `facts`. HEAD has the columns over a job's lane up to and with it, and TAIL has them from it on.
# RISE has how fast those of HEAD grow with a delay, and then the idle time so far.
PRESENT, TRIED, HEAD, TAIL, RISE = range(5)
# A job's facts in the first two layers. From OWN on: what it adds to each column, and then to each entry of RISE.
END, EARLIER_WORK, MACHINE, OPENS, OWN = range(5)
# What `machines` holds for each during a scan. From VISITED on: by family, the last scan that met it there.
FREE, POSITION, WORK, GROUP, VISITED = range(5)

Run = tuple[int, int]  # from one place up to another


class Model(NamedTuple):
    machines: int
    bin: int  # the machine of the rejected jobs, or ABSENT
    lanes: int
    is_coupled: bool
    has_sieve: bool
    has_choices: bool  # some job may not use some machine
    has_changeovers: bool
    is_batching: bool
    is_parallel: bool
    completes_items: bool
    is_geometric: bool  # times grow by orders of magnitude, so ratios count in place of differences
    lateness: int  # the column of time past the deadlines, or ABSENT
    splits: int  # the column of stretches that a family has after its first on a machine
    excess: int  # the column of costs above TARGET, which guides the search for a maximum across its plateaus
    thrift: float  # what a job's time on its machine adds to that column, where the order can save some
    overflow: int  # the column of sizes past the capacity
    resolution: float  # the least change of a criterion, or 0
    capacity: int
    slack: int  # how far a batch may overflow for a penalty, which lets jobs displace each other one move at a time


class Walk(NamedTuple):
    lists: Array
    predecessors: Array
    lags: Array  # by entry of the predecessors
    prices: Array
    edits: Array  # by edit
    arrivals: Array  # by edit and index
    facts: Array  # by job and layer
    columns: Array
    machines: Array
    dials: Array
    chance: Array


@subroutine
def set_aside(lists: Array, facts: Array, columns: Array, lanes: int, lane: int, second_lane: int) -> None:
    """Put the columns over all other lanes into REST; from the total, where that is safe."""
    for column in range(columns.shape[1]):
        is_sum, total, own = columns[IS_SUM, column], columns[TOTAL, column], columns[EMPTY, column]
        for index in range(1 if lane == second_lane else 2):
            edited = second_lane if index else lane
            if lists[FIRST, edited] < lists[FIRST, edited + 1]:
                own = joined(is_sum, own, facts[lists[ORDER, lists[FIRST, edited]], TAIL, column])
        if lanes > 2 and (2 * abs(own) <= abs(total) if is_sum else own < total):
            columns[REST, column] = total - own if is_sum else total
        else:
            columns[REST, column] = over_other_lanes(lists, facts, columns, column, lanes, lane, second_lane)


@subroutine
def over_other_lanes(
    lists: Array, facts: Array, columns: Array, column: int, lanes: int, lane: int, second_lane: int
) -> Value:
    value = columns[EMPTY, column]
    for other in range(lanes):
        if other != lane and other != second_lane and lists[FIRST, other] < lists[FIRST, other + 1]:
            value = joined(columns[IS_SUM, column], value, facts[lists[ORDER, lists[FIRST, other]], TAIL, column])
    return value
