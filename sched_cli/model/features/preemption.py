"""Preemption."""

from collections.abc import Iterator
from dataclasses import replace

from sched_cli.model.features.constraint import Constraint
from sched_cli.model.features.data import Data
from sched_cli.model.formula import CONTROLLABLE
from sched_cli.model.problem import Problem, covers
from sched_cli.model.task import Feature, Task


class Preemption(Constraint):
    token, name, spelling = "pmtn", "preemption", "pmtn|prmp|prmt|preempt(?:ion|ive)?"
    sentence = "{job} may be interrupted, and resumed later."
    is_per_agent = True

    def objections(self, problem: Problem) -> Iterator[str]:
        if problem.batching or problem.group_technology:
            yield "a batch or a group runs without a break; drop pmtn, or drop the batching or GT."
        if any(entry.formula != CONTROLLABLE for entry in problem.time_formulas):
            yield "an interrupted job has no one start or position for its formula; drop pmtn or the formula."

    def bind(self, data: Data, task: Task) -> Task:
        # On one machine with all jobs at hand, running them in order of completion delays none.
        if data.problem.is_shop or task.machines > 1 or Feature.RELEASES in data.features:
            data.features.add(Feature.PREEMPTION)
        is_preemptive = {agents: covers(data.problem.preemption, agents) for agents in set(data.agents)}
        return replace(task, preemptive=[is_preemptive[agents] for agents in data.agents])
