"""What a problem string means, what is known of its complexity, and which solver would take it.

`complexity` compares the problem with the published `facts`. `embedding` decides whether one problem is a special case
of another, from their `shape`, and asks `machines`, `laws` and `criteria` about the parts.
"""

from sched_cli.model.explanation import Choice, Explanation
from sched_cli.model.problem import Problem
from sched_cli.notation import canonical
from sched_cli.theory.choice import choice_for
from sched_cli.theory.complexity import classify
from sched_cli.theory.needs import instance_needs, job_needs
from sched_cli.theory.words import meaning

__all__ = ["choice_for", "classify", "explain"]


def explain(problem: Problem, choice: Choice) -> Explanation:
    needs = job_needs(problem), instance_needs(problem)
    return Explanation(canonical(problem), meaning(problem), *needs, classify(problem), choice)
