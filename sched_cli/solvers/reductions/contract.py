"""What dispatch needs to know of a reduction."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import CLASSICAL_FEATURES, PLANT_FEATURES, Outcome, Solver
from sched_cli.solvers.support.findings import CrossCheck

Ask = Callable[[Task, Budget], Outcome]

# Under these no cost falls as a job ends later, and a job is rejected or done at its release or after it.
REGULAR_FEATURES = CLASSICAL_FEATURES | PLANT_FEATURES - {Feature.FALLING_COSTS}
# Under each of these a criterion's values need not be apart. A job that cannot wait may have to start just so late
# that a break interrupts it, and then it has no earliest start.
_CONTINUA = (
    {Feature.COMPRESSION},
    {Feature.PREEMPTION, Feature.SEVERAL_MACHINES},
    {Feature.NO_WAIT, Feature.RESUMING},
)


class Reduction(ABC):
    name: str
    handles: frozenset[Feature] = frozenset()  # those under which its argument holds
    needs_discrete_values = False  # it steps from one value of a criterion to the next
    task: Task
    questions: Sequence[Task]  # one of each shape that it asks
    first_question: Task | None = None  # if it lacks the limits that the others have, and so may need another solver
    repeats: float = 1  # roughly how often it asks them
    recall: int | None = None  # each answer is held against so many before it, or against all
    is_last = False  # its questions may not be reduced again, for that would go in a circle

    @classmethod
    def accepts(cls, task: Task) -> bool:
        features = task.features
        is_continuum = any(together <= features for together in _CONTINUA)
        return features <= cls.handles and not (cls.needs_discrete_values and is_continuum)

    def method(self, solvers: Sequence[Solver]) -> Method:
        """The class of the number of questions, where these solvers answer them."""
        return Method.POLYNOMIAL

    def run(self, ask: Ask, budget: Budget) -> Outcome:
        """It proves nothing if a schedule from one answer contradicts the claim of another."""
        answers = CrossCheck(budget, self.recall)
        outcome = self.reduce(lambda question, share: answers.check(question, ask(question, share)), budget)
        return (
            outcome._replace(proved=False, bound=None, reason=None, lower_set=None) if answers.has_refuted else outcome
        )

    @abstractmethod
    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        """Answer the task, taking each answer to a question at its word."""


def stand_in(measure: Measure, strict: bool = True) -> Limit:
    """A limit whose value is not yet known. It is not 0, which would promise too much."""
    return Limit(measure, 1, strict)
