"""Fills the cache of compiled kernels, by running every solver that fits on small instances."""

from collections.abc import Iterator
from contextlib import suppress

from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, OutOfTime, clock
from sched_cli.solvers.contract import Solver
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry

# Between them they reach the kernels of each machine model, those that take longest first.
PROBLEMS = (
    "FJ3|s_jk, r_j, nr-a|sum wT",
    "J3|CO|P(sum C^A, Cmax^B)",
    "P2|r_j|sum wT",
    "R2|s_jk|Cmax",
    "1|p_j=a_j+b_j t|sum wC",
    "1|p_j=p_j r^alpha|sum T",
    "1|p-batch, b<n, size_j|Lmax",
    "1|CO, s-batch|P(Lmax^A, sum C^B)",
    "1|CO, p-batch|P(Lmax^A, sum C^B)",
    "1|CO, sum C^B<=Q|sum T^A",
    "1|CO, sum C^B<=Q|sum C^A",
    "1|CO, sum wU^B<=Q|sum wU^A",
    "1|CO, Cmax^B<=Q|sum wC^A",
    "1|s_jk|sum wT",
    "1|d_j=d|sum vE + sum wT",
    "1||sum wT",
    "1||sum T",
    "P2||sum wT",
    "P3||Cmax",
    "R2||sum C",
    "P2|CO, sum C^B<=Q|sum C^A",
    "J3||Cmax",
    "F3|prmu|Cmax",
    "Pinf|prec, res|Cmax",
)
_SECONDS = 0.3  # for each solver; the clock stands still while a kernel compiles


def warm_up(task: Task) -> None:
    for solver in _fitting(task):
        with suppress(OutOfTime):
            Dispatch([solver]).solve(task, Budget(ends_at=clock.now() + _SECONDS, path="compiled"), direct_only=True)


def _fitting(task: Task) -> Iterator[Solver]:
    return (solver for solver in registry if not (solver.is_plugin or solver.objection(task)))
