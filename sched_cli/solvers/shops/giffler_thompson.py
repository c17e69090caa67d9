"""Branch and bound for shops, on exact numbers of any size."""

from collections.abc import Iterator, Sequence

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import SHOP_FEATURES, Outcome, Solver
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.shops.dispatch_rules import dispatched
from sched_cli.solvers.support.values import is_good_enough, nondominated, values_of
from sched_cli.timing.floor import Floor

# Up to here the search ends before CP-SAT is loaded.
_FEW_OPERATIONS, _FEW_OPEN_OPERATIONS = 12, 9
_MOST_OPERATIONS = 24  # beside local search, which this plain Python would otherwise only slow
_BYTES_PER_ENTRY = 16


class ShopSearch(Solver):
    """Take the ready operation that can end first. Next comes it, or a rival that can start before it ends.

    A rival needs the same machine or belongs to the same job. Where no rival starts that early the operation can be
    put first without delaying anything, so these branches hold a best schedule for all criteria at once.
    """

    name = "shop-search"
    method = Method.EXPONENTIAL
    running_time = "exponential in the number of operations"
    source = "Giffler and Thompson (1960)"
    conditions = "Flow, job and open shops; any criteria and goal. Unless they are tiny it gives way to cp-sat."
    handles = SHOP_FEATURES
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if Feature.SHOP not in task.features:
            return "it needs a shop"
        return "it takes the criteria of Lex one at a time" if task.goal is Goal.LEXICOGRAPHIC else None

    def work(self, task: Task) -> float:
        """About two branches at each operation."""
        operations = sum(map(len, task.operations))
        return to_float(50 * operations * 2**operations)

    def is_worth_a_thread(self, task: Task, seconds: float) -> bool:
        return sum(map(len, task.operations)) <= _MOST_OPERATIONS or seconds == INFINITY

    def gives_way_to(self, task: Task) -> Sequence[str]:
        few = _FEW_OPEN_OPERATIONS if task.is_open_shop else _FEW_OPERATIONS
        return ("cp-sat",) if sum(map(len, task.operations)) > few else ()

    def solve(self, task: Task, budget: Budget) -> Outcome:
        archive, root = _Archive(task), Floor(task)
        for schedule in dispatched(task, budget):
            archive.add(schedule)
        size = sum(map(len, task.operations))
        least = least_values(root)
        bound = sum(least) if least and task.goal is Goal.MINIMUM else None
        path = [iter([root])]
        while path:
            if archive.points and bound is not None:
                budget.report(archive.points[0][0][0], bound)
                if is_good_enough(archive.points[0][0][0], bound, budget.epsilon):
                    return Outcome(archive.schedules, archive.points[0][0][0] == bound, bound)
            if budget.expired() or _BYTES_PER_ENTRY * len(path) * size > budget.memory:
                return Outcome(archive.schedules, bound=bound)
            if (floor := next(path[-1], None)) is None:
                path.pop()
            elif (least := least_values(floor)) is None or archive.covers(least):
                continue
            elif len(floor.pieces) == size:
                archive.add(floor.pieces)
            else:
                path.append(_branches(floor))
        return Outcome(archive.schedules, proved=True)


class _Archive:
    """The schedules that no other beats. A minimum has one coordinate, and feasibility none."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self.points: list[tuple[list[Number], Schedule]] = []

    @property
    def schedules(self) -> list[Schedule]:
        return [schedule for _, schedule in self.points]

    def add(self, schedule: Schedule) -> None:
        point = self._point(values_of(self._task, self._task.merged_objectives, schedule))
        self.points = nondominated([*self.points, (point, schedule)])

    def covers(self, values: list[Number]) -> bool:
        point = self._point(values)
        return any(all(own <= other for own, other in zip(known, point)) for known, _ in self.points)

    def _point(self, values: list[Number]) -> list[Number]:
        return [sum(values)] if self._task.goal is Goal.MINIMUM else values


def _branches(floor: Floor) -> Iterator[Floor]:
    ready = [
        (floor.start_of(job, operation), job, operation, *floor.task.routes[job][operation])
        for job in floor.task.jobs
        for operation in floor.ready(job)
    ]
    first = min(ready, key=lambda entry: entry[0] + entry[4])
    begin, first_job, _, first_machine, length = first
    for entry in sorted(ready):
        start, job, operation, machine, _ = entry
        if entry is first or (start < begin + length and (job == first_job or machine == first_machine)):
            yield floor.after(job, operation)
