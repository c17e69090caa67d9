"""The number or the weight of late jobs in bounded parallel batches, by a dynamic program (Tang et al., 2017)."""

from sched_cli.model.numbers import Number
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.batching.chains import has_few_labels
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.support.conditions.agreeable import agreeable_order
from sched_cli.solvers.support.conditions.criteria import criteria_of, measures_of
from sched_cli.solvers.support.conditions.due_jobs import due_jobs
from sched_cli.solvers.support.conditions.order_free import proportional_sizes

_STEPS_PER_LABEL = 100


class LateJobsInBoundedBatches(Solver):
    """A state is the jobs that are decided and how many of them wait in an open batch.

    A step gives the next job up as late, adds it to the batch, or adds it and runs the batch. A label holds the
    criteria, when the machine is free, and the open batch's due date. Exchanges bring the jobs that are on time into
    the common order without delaying any past its due date. A batch may skip jobs, which the printed program forbids.
    """

    name = "batches-late-jobs"
    method = Method.POLYNOMIAL
    running_time = "O(n b) steps for capacity b, for each label"
    source = "Tang et al. (2017), section 4.2.2.2"
    conditions = (
        "Bounded parallel batches that any jobs may share, with fixed times or b_j(a+bt); any goal over sum U and "
        "sum wU. Release dates, lengths and due dates must agree. Pseudo-polynomial with weights."
    )
    handles = frozenset({Feature.PARALLEL_BATCHES, Feature.CAPACITY, Feature.RELEASES, Feature.LINEAR_TIMES})

    def misfit(self, task: Task) -> str | None:
        if task.batches is None or task.batches.capacity is None or any(task.batches.kind):
            return "it needs bounded parallel batches that any jobs may share"
        if isinstance(due := due_jobs(task, measures_of(task)), str):
            return due
        if proportional_sizes(task) is None:
            return "it needs fixed times or b_j(a+bt)"
        if _order(task, due.optional) is None:
            return "it needs release dates, lengths and due dates that agree"
        return None

    def method_for(self, task: Task) -> Method:
        return Method.POLYNOMIAL if has_few_labels(criteria_of(task)) else Method.PSEUDO_POLYNOMIAL

    def work(self, task: Task) -> float:
        assert task.batches is not None and task.batches.capacity is not None
        jobs, criteria = len(task.ids), max(1, len(criteria_of(task)))
        return _STEPS_PER_LABEL * jobs * float(task.batches.capacity) * float(1 + jobs / criteria) ** min(criteria, 9)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.batching.late_jobs_kernel import search_late_jobs

        due = due_jobs(task, criteria_of(task))
        assert not isinstance(due, str)
        return search_late_jobs(task, _order(task, due.optional) or [], due, budget, self.work(task))


def _order(task: Task, due: dict[int, Number]) -> list[int] | None:
    """The jobs whose lateness costs something, if one order suits their lengths, release dates and due dates."""
    return agreeable_order(due, [proportional_sizes(task) or (), task.release, due])
