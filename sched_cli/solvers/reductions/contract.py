"""What dispatch needs to know of a reduction."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver

Ask = Callable[[Task, Budget], Outcome]


class Reduction(ABC):
    name: str
    questions: Sequence[Task]  # one of each shape that it asks
    repeats: float = 1  # roughly how often it asks them
    is_last = False  # its questions may not be reduced again, for that would go in a circle

    def method(self, solvers: Sequence[Solver]) -> Method:
        """The class of the number of questions, where these solvers answer them."""
        return Method.POLYNOMIAL

    @abstractmethod
    def run(self, ask: Ask, budget: Budget) -> Outcome: ...


def stand_in(measure: Measure, strict: bool = True) -> Limit:
    """A limit whose value is not yet known. It is not 0, which would promise too much."""
    return Limit(measure, 1, strict)
