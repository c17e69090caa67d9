"""Rules: a sort or one greedy pass gives an optimal order. Those for one machine without batching are here."""

from sched_cli.solvers.rules.edd import EarliestDueDate
from sched_cli.solvers.rules.lawler import Lawler
from sched_cli.solvers.rules.makespan import MakespanOrder
from sched_cli.solvers.rules.moore import Moore
from sched_cli.solvers.rules.positional_weights import PositionalWeights
from sched_cli.solvers.rules.smith import Smith
from sched_cli.solvers.rules.spt import ShortestFirst
from sched_cli.solvers.rules.wspt import WeightedShortestFirst

SOLVERS = (
    WeightedShortestFirst(),
    Smith(),
    EarliestDueDate(),
    Lawler(),
    Moore(),
    ShortestFirst(),
    PositionalWeights(),
    MakespanOrder(),
)
