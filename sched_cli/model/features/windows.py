"""A job's times outside the machines: its release date, its deadline and its delivery time."""

from dataclasses import replace

from sched_cli.model.draft import Draft
from sched_cli.model.features.constraint import Constraint, Key, Section
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, read_nonnegative
from sched_cli.model.task import Feature, Task


class Releases(Constraint):
    token, name, spelling = "r_j", "a release date", "r"
    sentence = "{job} cannot start before its release date."
    section, is_per_agent = Section.DATES, True
    job_keys = (Key("r", "release date"),)

    def bind(self, data: Data, task: Task) -> Task:
        release = list(task.release)
        for job, time in data.column("r", self.token, data.jobs_in(data.problem.releases)).items():
            release[job] = max(task.start, time)
        # A setup need not wait for a release date; without any, nothing happens before the first.
        start = task.start if data.features & {Feature.SETUPS, Feature.CHANGEOVERS} else min(release)
        if max(release) > start:
            data.features.add(Feature.RELEASES)
        return replace(task, start=start, release=release)


class Deadlines(Constraint):
    token, name, spelling = "deadline_j", "a deadline", "deadlines?"
    sentence = "{job} must be complete by its deadline."
    section, is_per_agent = Section.DATES, True
    job_keys = (Key("deadline", "hard deadline"),)

    def bind(self, data: Data, task: Task) -> Task:
        data.features.add(Feature.DEADLINES)
        given = data.column("deadline", self.token, data.jobs_in(data.problem.deadlines))
        return replace(task, hard_deadline=[given.get(job) for job in task.jobs])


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
