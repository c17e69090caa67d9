"""Every solver: those of other packages, by the entry point group `schedsolve.solvers`, and then our own."""

import logging
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points

from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.solvers.contract import LowerBound, Solver

ENTRY_POINT_GROUP = "schedsolve.solvers"

# Each package lists its solvers in SOLVERS. Of the polynomial or the exponential ones that fit, the first runs.
_ENGINES = (
    "strategy",
    "rules",
    "rules.parallel",
    "labels.single",
    "rules.batching",
    "labels.batching",
    "labels.parallel",
    "exact",
    "exact.parallel",
    "shops",
    "programming",
    "preemption",
    "programming.linear",
    "local",
)  # fmt: skip


@cache
def _loaded(engine: str) -> tuple[Solver, ...]:
    return tuple(import_module(f"sched_cli.solvers.{engine}").SOLVERS)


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
    """The solvers in order. An engine is imported when the iteration reaches it, which keeps start-up short."""

    def __iter__(self) -> Iterator[Solver]:
        yield from _plugins()
        for engine in _ENGINES:
            yield from _loaded(engine)

    def lower_bounds(self) -> Iterator[LowerBound]:
        for engine in _ENGINES:
            yield from getattr(import_module(f"sched_cli.solvers.{engine}"), "BOUNDS", ())

    def named(self, name: str) -> Solver:
        if solver := next((solver for solver in self if solver.name == name), None):
            return solver
        near = did_you_mean(name, [solver.name for solver in self])
        raise InputError(f"there is no solver '{name}'; 'schedsolve solvers' lists them.{near}")


registry = _Registry()
