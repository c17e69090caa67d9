"""The shortest-remaining-time rule."""

from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.preemption.conditions import NEEDS_PREEMPTION, UNIFORM_MACHINES, is_preemptive
from sched_cli.solvers.preemption.timetables import Workshop, list_schedule, most_urgent_first
from sched_cli.solvers.support.conditions.criteria import NEEDS_TOTAL_COMPLETION, total_completion_jobs


class ShortestRemaining(Solver):
    """The job with the least work left runs on the fastest machine. Jobs that cost nothing take what time is left."""

    name = "srpt"
    method = Method.POLYNOMIAL
    running_time = "O(n log n + nm)"
    source = "Schrage (1968); Gonzalez (1977)"
    conditions = "Sum C with preemption and no bounds: one machine with release dates, or P or Q machines without."
    handles = UNIFORM_MACHINES | {Feature.PREEMPTION, Feature.RELEASES}

    def misfit(self, task: Task) -> str | None:
        if not is_preemptive(task):
            return NEEDS_PREEMPTION
        if task.machines > 1 and Feature.RELEASES in task.features:
            return "it takes release dates only on one machine"
        return NEEDS_TOTAL_COMPLETION if total_completion_jobs(task) is None else None

    def work(self, task: Task) -> float:
        return 1000 * len(task.ids) * min(task.machines, len(task.ids))

    def solve(self, task: Task, budget: Budget) -> Outcome:
        counted = set(total_completion_jobs(task) or ())
        if task.machines == 1:
            return optimal(most_urgent_first(task, lambda job, left: (job not in counted, left)))
        order = sorted(task.jobs, key=lambda job: (job not in counted, task.times.base[job]))
        return optimal(list_schedule(Workshop(task), order, (), budget))
