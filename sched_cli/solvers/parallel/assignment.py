"""Problems in which a job's cost depends only on the place that it takes."""

from sched_cli.model.cost import FREE
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible, optimal
from sched_cli.solvers.parallel.list_scheduling import list_orders
from sched_cli.solvers.parallel.slots import Slots, SlotSolver
from sched_cli.solvers.single.outcomes import missed_deadline
from sched_cli.solvers.support.conditions.criteria import NEEDS_TOTAL_COMPLETION, sole_objective, total_completion_jobs
from sched_cli.solvers.support.sequences import jobs_other_than, timetable

_BYTES_PER_COST = 100
_STEPS_PER_COST = 100  # to work it out in Python


class PositionAssignment(Solver):
    """The k-th job from the end of a machine adds k times its length there to the total."""

    name = "position-assignment"
    method = Method.POLYNOMIAL
    running_time = "O(n^2 (n + m))"
    source = "Horn (1973); Bruno, Coffman and Sethi (1974)"
    conditions = "The total completion time of any set of jobs on R machines, without bounds."
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.UNRELATED_MACHINES})

    def misfit(self, task: Task) -> str | None:
        if Feature.UNRELATED_MACHINES not in task.features:
            return "it needs unrelated machines"
        return NEEDS_TOTAL_COMPLETION if total_completion_jobs(task) is None else None

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + task.machines)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.support.hungarian import assign

        # Longest first: a newcomer then mostly takes a new place, and displaces no other job.
        jobs = sorted(total_completion_jobs(task) or [], key=task.times.base.__getitem__, reverse=True)
        lengths = [[task.duration(job, machine) for machine in range(task.machines)] for job in jobs]
        stacks = assign(lengths, budget, stacks=True) if jobs else []
        orders = [[jobs[row] for row in reversed(stack)] for stack in stacks]
        return optimal(timetable(task, list_orders(task, jobs_other_than(task, jobs), orders)))


class SlotAssignment(SlotSolver):
    """Equal jobs take the n earliest completion times, each job one that its deadline allows."""

    name = "slot-assignment"
    method = Method.POLYNOMIAL
    running_time = "O(n^3)"
    source = "Agnetis et al. (2014), 5.3; Dessouky et al. (1990)"
    conditions = "Equal jobs on P or Q machines; any sum, under bounds on maxima."

    def misfit(self, task: Task) -> str | None:
        if objection := super().misfit(task):
            return objection
        measure = sole_objective(task)
        return None if measure and measure.is_sum else "it needs a sum as the objective"

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + _STEPS_PER_COST)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.support.hungarian import assign

        slots, (measure,) = Slots(task), task.merged_objectives
        reach = [slots.count_within(deadline) for deadline in task.deadlines]
        for earlier, job in enumerate(sorted(task.jobs, key=reach.__getitem__)):
            if reach[job] <= earlier:
                return infeasible(missed_deadline(task, job, earlier, slots.ends[earlier]))
        budget.reserve(_BYTES_PER_COST * len(task.ids) ** 2)
        rows = []
        for job in task.jobs:
            budget.check()
            cost = measure.costs.get(job, FREE)
            least = cost.at(slots.ends[0])
            rows.append([cost.at(end) - least for end in slots.ends[: reach[job]]])
        return optimal(slots.schedule([job for (job,) in assign(rows, budget, stacks=False)]))
