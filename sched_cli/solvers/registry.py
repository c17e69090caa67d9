"""Every solver: those of other packages, by the entry point group `schedsolve.solvers`, and then our own."""

import logging
from collections.abc import Iterator
from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import cast

from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.solvers.contract import Solver

ENTRY_POINT_GROUP = "schedsolve.solvers"

# Of the polynomial or the exponential solvers that fit, the earliest runs.
_SOLVERS = (
    "general.portfolio:Portfolio",
    "single.wspt:WeightedShortestFirst",
    "single.smith:Smith",
    "single.edd_spt:EarliestDueDate",
    "single.lawler:Lawler",
    "single.moore:Moore",
    "single.edd_spt:ShortestFirst",
    "single.positional_weights:PositionalWeights",
    "single.makespan_order:MakespanOrder",
    "single.precedence:EarliestRelease",
    "single.precedence:SeriesParallel",
    "single.common_due_date:UnrestrictiveDueDate",
    "single.rejection:Rejection",
    "parallel.list_scheduling:SptList",
    "parallel.equal_jobs:EqualJobs",
    "parallel.levels:Hu",
    "parallel.levels:CoffmanGraham",
    "parallel.released_equal_jobs:Barriers",
    "single.late_jobs:LateJobs",
    "single.chains:MergedChains",
    "single.tardiness_decomposition:TardinessDecomposition",
    "single.common_deadline:CommonDeadline",
    "batching.full_batches:FullBatches",
    "batching.backward:BackwardBatches",
    "batching.forward:ForwardBatches",
    "batching.late_jobs:LateJobsInBoundedBatches",
    "batching.rounded_loads:RoundedBatchLoads",
    "parallel.machine_loads:MachineLoads",
    "parallel.rounded_loads:RoundedLoads",
    "shops.two_machines:Johnson",
    "shops.two_machines:OpenShopOfTwo",
    "shops.two_machines:GilmoreGomory",
    "preemption.earliest_deadline:EarliestDeadline",
    "preemption.shortest_remaining:ShortestRemaining",
    "preemption.staircase:Staircase",
    "preemption.two_machine_spt:TwoMachineSpt",
    "preemption.cheapest_compression:CheapestCompression",
    "preemption.agreeable_compression:AgreeableCompression",
    "preemption.late_jobs:PreemptiveLateJobs",
    "general.portfolio:PreemptivePortfolio",
    "single.carlier:Carlier",
    "single.sidney:Sidney",
    "single.common_due_date:VShapes",
    "single.time_indexed:TimeIndexed",
    "general.subsets:SubsetSearch",
    "parallel.packing:MakespanPacking",
    "parallel.time_indexed_flow:TimeIndexedFlow",
    "shops.giffler_thompson:ShopSearch",
    "preemption.compression_assignment:CompressionAssignment",
    "preemption.completion_orders:CompletionOrders",
    "preemption.all_or_nothing:AllOrNothing",
    "preemption.tradeoff_curves:TradeoffCurves",
    "parallel.position_assignment:PositionAssignment",
    "parallel.equal_jobs:SlotAssignment",
    "parallel.released_equal_jobs:ReleasedAssignment",
    "parallel.released_equal_jobs:ReleasedCuts",
    "general.cp_sat:CpSat",
    "general.idle_time:IdleTimeSearch",
    "preemption.interval_flow:IntervalFlow",
    "preemption.interval_program:IntervalProgram",
    "preemption.compression_search:CompressionSearch",
    "preemption.event_orders:PreemptiveSearch",
    "general.local_search.search:LocalSearch",
)


@cache
def _solver(place: str) -> Solver:
    return cast(Solver, resolve_name(f"{__package__}.{place}")())


@cache
def _plugins() -> tuple[Solver, ...]:
    solvers = []
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            solver = entry.load()()
            if not isinstance(solver, Solver):
                raise TypeError("it is not a subclass of sched_cli.plugin.Solver")
            _ = solver.name, solver.method.rank, solver.running_time, solver.source, solver.conditions
            vars(solver)["is_plugin"] = True  # also where its class is frozen
        except Exception as error:  # a broken plugin must not take the other solvers with it
            logging.getLogger("schedsolve").warning("the solver plugin '%s' is left out: %s", entry.name, error)
        else:
            solvers.append(solver)
    return tuple(solvers)


class _Registry:
    """The solvers in order. Each is imported when the iteration reaches it, which keeps start-up short."""

    def __iter__(self) -> Iterator[Solver]:
        yield from _plugins()
        yield from map(_solver, _SOLVERS)

    def named(self, name: str) -> Solver:
        if solver := next((solver for solver in self if solver.name == name), None):
            return solver
        near = did_you_mean(name, [solver.name for solver in self])
        raise InputError(f"there is no solver '{name}'; 'schedsolve solvers' lists them.{near}")


registry = _Registry()
