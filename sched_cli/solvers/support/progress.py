"""The best schedule and the best bound that a search for a minimum has so far."""

from sched_cli.model.numbers import INFINITY, Number, at_most, is_infinite
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.values import is_good_enough, objective_of


class Progress:
    """Values are in the task's units. An infinite bound says that there is no schedule."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget = task, budget
        self.schedule: Schedule | None = None
        self.value: Number = INFINITY
        self.bound: Number = -INFINITY
        self.catch_up(0)

    def catch_up(self, steps: float) -> None:
        """Take over what a heuristic beside this search has found in so many steps."""
        if (incumbent := self.budget.incumbent(steps)) and incumbent.value < self.value:
            self.value, self.schedule = incumbent

    def offer(self, schedule: Schedule) -> None:
        """The schedule must keep every limit."""
        if (value := objective_of(self.task, schedule)) < self.value:
            self.value, self.schedule = value, schedule
            self.budget.report(incumbent=value)

    def prove(self, bound: Number) -> None:
        """No schedule that beats the best one is below this bound."""
        if (bound := min(bound, self.value)) > self.bound:
            self.bound = bound
            if not is_infinite(bound):
                self.budget.report(bound=bound)

    @property
    def is_settled(self) -> bool:
        return at_most(self.value, self.bound) or (
            self.schedule is not None and is_good_enough(self.value, self.bound, self.budget.epsilon)
        )

    def outcome(self, *, floating: bool = False) -> Outcome:
        schedules = [] if self.schedule is None else [self.schedule]
        bound = None if is_infinite(self.bound) else self.bound
        return Outcome(schedules, at_most(self.value, self.bound), bound, floating)
