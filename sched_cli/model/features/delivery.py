"""Delivery times. They only shift the jobs' costs, so no solver needs to know of them."""

from dataclasses import replace

from sched_cli.model.draft import Draft
from sched_cli.model.features.constraint import Constraint, Key, Section
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, read_nonnegative
from sched_cli.model.task import Task

_LONGEST_IN_TIMES = 3  # times the longest processing time


class Delivery(Constraint):
    token, name, spelling = "q_j", "a delivery time", "q"
    sentence = "{job} counts as complete only a delivery time q after its end; that time needs no machine."
    section = Section.DATES
    job_keys = (Key("q", "delivery time", SCALAR, "delivery deliverytime tail"),)

    def bind(self, data: Data, task: Task) -> Task:
        times = data.validated("q", data.column("q", self.token, data.everyone), read_nonnegative)
        return replace(task, delivery=[times.get(job, 0) for job in task.jobs])

    def draw(self, draft: Draft) -> None:
        span = 0, _LONGEST_IN_TIMES * draft.recipe.times[1]
        draft.put("q", draft.jobs, draft.recipe.draw_times(draft.rng, len(draft.jobs), span))
