"""Rejection: a job may be left out, at a price."""

from collections.abc import Iterator
from dataclasses import replace

from sched_cli.model.draft import Draft
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, read_nonnegative
from sched_cli.model.problem import COMPRESSION_TOKEN, Problem
from sched_cli.model.task import Feature, Task


class Rejection(Constraint):
    token, name, spelling = "rej", "rejection", "rej(?:ect(?:ion)?)?"
    sentence = "{job} may be rejected at a price; it then counts in no other criterion, and takes its successors along."
    is_per_agent = True
    job_keys = (Key("e", "price of rejecting it", SCALAR, "penalty rejectioncost rejectionpenalty"),)
    excludes = ("GT", "pmtn", COMPRESSION_TOKEN)

    def objections(self, problem: Problem) -> Iterator[str]:
        yield from super().objections(problem)
        scope = problem.scope(self.token)
        for criterion in problem.criteria:
            if criterion.quantity == "L" and not criterion.is_sum and (None in scope or criterion.agent in scope):
                instead = criterion._replace(quantity="T")
                yield f"{criterion} has no value if all its jobs are rejected; write {instead}."

    def bind(self, data: Data, task: Task) -> Task:
        jobs = data.jobs_in(data.problem.scope(self.token))
        prices = data.validated("e", data.column("e", self.token, jobs), read_nonnegative)
        # A job that must be done keeps its predecessors too.
        predecessors = task.predecessors
        kept = [job for job in task.jobs if job not in prices]
        while kept:
            kept += [before for before in predecessors.get(kept.pop(), ()) if prices.pop(before, None) is not None]
        if prices:
            data.features.add(Feature.REJECTION)
        return replace(task, rejection_prices=prices)

    def draw(self, draft: Draft) -> None:
        """Prices are about what a job adds to the criteria, so that some jobs are worth rejecting."""
        problem, (low, high) = draft.problem, draft.recipe.times
        rivals = [criterion for criterion in problem.criteria if criterion.quantity != "RC"]
        factor = max(1, len(draft.jobs) // 2) if any(criterion.is_sum for criterion in rivals) else 1
        factor *= draft.recipe.weights[1] // 2 + 1 if any(criterion.weighted for criterion in rivals) else 1
        jobs = draft.jobs_in(problem.scope(self.token))
        draft.put("e", jobs, draft.recipe.draw_times(draft.rng, len(jobs), (low, factor * high)))
