"""Total completion time plus compression cost, by assigning the jobs to places."""

from sched_cli.model.numbers import divide
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, optimal
from sched_cli.solvers.preemption.conditions import UNIFORM_MACHINES, linear_costs, misfit_for_linear_costs

_BYTES_PER_COST = 100


class CompressionAssignment(Solver):
    """A job that is k-th from the end of its machine delays k jobs, itself included, wherever the others stand.

    So each place has a rate, the cost of a unit of length there, and a job is compressed in full if its price is lower.
    """

    name = "compression-assignment"
    method = Method.POLYNOMIAL
    running_time = "O(n^3)"
    source = "Vickson (1980)"
    conditions = "Sum C + sum cx without bounds or release dates, on one machine, P, or Q without preemption."
    handles = UNIFORM_MACHINES | {Feature.COMPRESSION, Feature.PREEMPTION}

    def misfit(self, task: Task) -> str | None:
        if (linear := linear_costs(task)) is None or Feature.COMPRESSION not in task.features:
            return misfit_for_linear_costs(task)
        if {Feature.PREEMPTION, Feature.SPEEDS} <= task.features:
            return "it takes preemption only on identical machines, where it does not help"
        return "it needs equal weights" if len(set(linear.weights) - {0}) > 1 else None

    def work(self, task: Task) -> float:
        return len(task.ids) ** 2 * (len(task.ids) + 500)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        from sched_cli.solvers.support.hungarian import assign

        linear = linear_costs(task)
        assert linear is not None
        weights, prices = linear
        lengths, most = task.times.base, task.most_compression
        jobs = [job for job in task.jobs if weights[job]]
        machines = sorted(range(task.machines), key=lambda machine: -task.speeds[machine])[: len(task.ids)]
        places = sorted(
            (divide(k * max(weights), task.speeds[i]), i) for i in machines for k in range(1, len(jobs) + 1)
        )
        del places[len(jobs) :]
        budget.reserve(_BYTES_PER_COST * len(jobs) ** 2)
        costs = []
        for job in jobs:
            budget.check()
            row = [rate * lengths[job] + min(0, prices[job] - rate) * most[job] for rate, _ in places]
            costs.append([cost - row[0] for cost in row])
        taken = assign(costs, budget, stacks=False) if jobs else []
        places_taken = sorted(((*place, jobs[row]) for place, (row,) in zip(places, taken)), reverse=True)
        places_taken += [(0, machines[0], job) for job in task.jobs if not weights[job]]
        free, pieces = dict.fromkeys(machines, task.start), []
        for rate, machine, job in places_taken:
            cut, start = most[job] if prices[job] < rate else 0, free[machine]
            free[machine] += divide(lengths[job] - cut, task.speeds[machine])
            pieces.append(Piece(job, machine, start, free[machine], None, cut))
        return optimal(pieces)
