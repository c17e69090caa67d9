"""Large neighbourhood search for shops (Shaw, 1998): free some operations, keep the order of the rest, and solve."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from ortools.sat.python.cp_model import CpModel

from sched_cli.model.schedule import Schedule
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.programming.cp_sat.criteria import Total
from sched_cli.solvers.programming.cp_sat.search import search
from sched_cli.solvers.programming.cp_sat.shops import Operation, Shop
from sched_cli.solvers.values import objective_of

_FIRST_SIZE = 20  # in operations
_GROWTH = 1.1
_EFFORT_PER_OPERATION = 5e-5
_OVERHEAD = 0.5  # what a step takes beyond the work that CP-SAT counts, as a share of its limit
_HASTY = {"linearization_level": 0, "cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}


class Neighbourhoods:
    """The freed operations are those of a stretch of time or of some jobs. Their number adapts to what gets solved."""

    def __init__(self, shop: Shop, objective: Total, seed: int) -> None:
        self._shop, self._objective, self._model = shop, objective, shop.model.clone()
        self._random = Random(seed)
        self._sizes = dict.fromkeys((self._stretch, self._some_jobs), float(_FIRST_SIZE))

    def improve(self, best: Schedule, budget: Budget, effort: float, tell: Callable[[int], None]) -> Schedule:
        shop, objective = self._shop, self._objective
        limit = _EFFORT_PER_OPERATION * max(len(best), 200)
        while effort > 0 and not budget.expired():
            operations, choose = shop.operations(best), self._random.choice(list(self._sizes))
            value = objective.most(objective_of(shop.task, best))
            tell(value)
            model = self._keeping(choose(operations, round(self._sizes[choose])))
            # A schedule that is as good lets the search cross a plateau.
            model.add(objective.expression <= value)
            for operation in operations:
                model.add_hint(operation.start, operation.time)
            run = search(model, replace(budget, seed=self._random.getrandbits(30)), limit, **_HASTY)
            effort -= run.effort + _OVERHEAD * limit
            size = self._sizes[choose] * (_GROWTH if run.is_complete else 1 / _GROWTH)
            self._sizes[choose] = max(2, min(size, len(operations)))
            if run.solution is not None:
                best = shop.schedule(run.solution)
        return best

    def _stretch(self, operations: list[Operation], size: int) -> list[Operation]:
        """The operations that are not freed."""
        first = self._random.randrange(-size // 2, len(operations) - size // 2)
        return operations[: max(0, first)] + operations[first + size :]

    def _some_jobs(self, operations: list[Operation], size: int) -> list[Operation]:
        jobs = self._shop.task.jobs
        freed = set(self._random.sample(jobs, max(1, min(len(jobs), size * len(jobs) // len(operations)))))
        return [operation for operation in operations if operation.job not in freed]

    def _keeping(self, operations: list[Operation]) -> CpModel:
        model = self._model.clone()
        last: dict[tuple[str, int], Operation] = {}
        for operation in operations:
            lines = [("machine", operation.machine), ("job", operation.job)]
            for line in lines if self._shop.task.is_open_shop else lines[:1]:
                if (before := last.get(line)) is not None:
                    model.add(before.start + before.length <= operation.start)
                last[line] = operation
        return model
