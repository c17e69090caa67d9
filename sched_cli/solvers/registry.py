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
    "strategy.solver:Portfolio",
    "rules.single.wspt:WeightedShortestFirst",
    "rules.single.smith:Smith",
    "rules.single.edd:EarliestDueDate",
    "rules.single.lawler:Lawler",
    "rules.single.moore:Moore",
    "rules.single.spt:ShortestFirst",
    "rules.single.positional_weights:PositionalWeights",
    "rules.single.makespan:MakespanOrder",
    "rules.parallel.spt_list:SptList",
    "rules.parallel.equal_jobs:EqualJobs",
    "labels.single.late_jobs.solver:LateJobs",
    "labels.single.chains.solver:MergedChains",
    "labels.single.tardiness.solver:TardinessDecomposition",
    "labels.single.common_deadline.solver:CommonDeadline",
    "rules.batching.full_batches:FullBatches",
    "labels.batching.backward.solver:BackwardBatches",
    "labels.batching.forward.solver:ForwardBatches",
    "labels.batching.late_jobs.solver:LateJobsInBoundedBatches",
    "labels.batching.loads.solver:RoundedBatchLoads",
    "labels.parallel.loads:MachineLoads",
    "labels.parallel.rounding:RoundedLoads",
    "rules.shops.two_machines:Johnson",
    "rules.shops.two_machines:OpenShopOfTwo",
    "rules.preemption.earliest_deadline:EarliestDeadline",
    "rules.preemption.shortest_remaining:ShortestRemaining",
    "rules.preemption.staircase:Staircase",
    "rules.preemption.two_machine_spt:TwoMachineSpt",
    "rules.preemption.cheapest_compression:CheapestCompression",
    "rules.preemption.agreeable_compression:AgreeableCompression",
    "labels.preemption.late_jobs:PreemptiveLateJobs",
    "strategy.preemption.solver:PreemptivePortfolio",
    "exact.single.carlier:Carlier",
    "exact.single.time_indexed.solver:TimeIndexed",
    "exact.subsets.solver:SubsetSearch",
    "exact.parallel.packing:MakespanPacking",
    "exact.parallel.flow.solver:TimeIndexedFlow",
    "exact.shops.search:ShopSearch",
    "programming.preemption.compression_assignment:CompressionAssignment",
    "exact.preemption.completion_orders:CompletionOrders",
    "exact.preemption.all_or_nothing:AllOrNothing",
    "exact.preemption.tradeoff_curves:TradeoffCurves",
    "programming.assignment:PositionAssignment",
    "programming.assignment:SlotAssignment",
    "programming.cp_sat.solver:CpSat",
    "programming.preemption.interval_flow:IntervalFlow",
    "programming.preemption.interval_program:IntervalProgram",
    "programming.preemption.branching.solver:CompressionSearch",
    "programming.preemption.branching.solver:PreemptiveSearch",
    "local.solver:LocalSearch",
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
