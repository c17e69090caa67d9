"""Rules and searches for jobs that may be interrupted or compressed."""

from sched_cli.solvers.preemption.agreeable_compression import AgreeableCompression
from sched_cli.solvers.preemption.all_or_nothing import AllOrNothing, CompressionAssignment
from sched_cli.solvers.preemption.cheapest_compression import CheapestCompression
from sched_cli.solvers.preemption.earliest_deadline import EarliestDeadline
from sched_cli.solvers.preemption.late_jobs import PreemptiveLateJobs
from sched_cli.solvers.preemption.order_search import CompletionOrders
from sched_cli.solvers.preemption.portfolio import PreemptivePortfolio
from sched_cli.solvers.preemption.shortest_remaining import ShortestRemaining
from sched_cli.solvers.preemption.staircase import Staircase
from sched_cli.solvers.preemption.tradeoff_curves import TradeoffCurves
from sched_cli.solvers.preemption.two_machines import TwoMachineSpt

SOLVERS = (
    EarliestDeadline(),
    ShortestRemaining(),
    PreemptiveLateJobs(),
    Staircase(),
    TwoMachineSpt(),
    CheapestCompression(),
    AgreeableCompression(),
    CompressionAssignment(),
    PreemptivePortfolio(),
    CompletionOrders(),
    AllOrNothing(),
    TradeoffCurves(),
)
