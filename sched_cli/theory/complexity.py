"""A problem is easy if it is a special case of an easy one, and hard if a hard one is a special case of it.

The published results are kept in results/*.toml, under what they claim. A result has:

    for     the problem; {a;b} stands for each of the alternatives
    by, at  the source, if it is not the file's, and the place in it
    time    the running time
    signs   a parameter's sign that it assumes, as in alpha <= 0
    if      any other condition
    each_m  true if it holds for every fixed number of machines from the problem's up
    each_K  true if it holds for every fixed number of agents, but not where K is part of the input
    note    a remark, such as how the printed result had to be corrected
"""

import operator
import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any, NamedTuple

from sched_cli.model.errors import InputError
from sched_cli.model.explanation import Claim, Complexity, Evidence, Verdict
from sched_cli.model.formula import is_number
from sched_cli.model.problem import Problem
from sched_cli.notation import canonical, numbered_agents, parse
from sched_cli.theory.embedding import Embedding, embeddings

# Past these the search for reductions takes too long. The kinds of job double with each agent that may share them.
_MOST_CRITERIA = 12
_MOST_SHARING_AGENTS = 6
_PARTS = ("batching", "machines", "time_formulas")  # in which two problems may differ, the weightiest first
_APPROXIMATIONS = Claim.APPROXIMATION_SCHEME, Claim.APPROXIMATION
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt}


class Fact(NamedTuple):
    """A published result."""

    claim: Claim
    problem: Problem
    source: str
    running_time: str | None
    signs: str | None
    condition: str | None
    for_each_m: bool
    for_each_k: bool
    note: str | None


class Finding(NamedTuple):
    """A published result that bears on the problem. Of several, the one at the least distance is shown."""

    evidence: Evidence
    changes_law: bool
    differences: tuple[bool, ...]  # by _PARTS
    needs_fixed_k: bool

    @property
    def distance(self) -> tuple[int, ...]:
        steps = self.evidence.steps
        return (
            self.needs_fixed_k,
            bool(steps),
            self.changes_law,
            *self.differences,
            bool(self.evidence.condition),
            len(steps),
        )


def classify(problem: Problem) -> Verdict:
    """A string that names no scenario allows shared jobs, though papers that write it so mostly mean CO."""
    verdict = _classify(problem)
    if problem.scenario or len(problem.agents) < 2 or verdict.complexity is Complexity.POLYNOMIAL:
        return verdict
    if (apart := _classify(replace(problem, scenario="CO"))).complexity is not Complexity.POLYNOMIAL:
        return verdict
    condition = " and ".join(filter(None, ["no job is shared (CO)", apart.evidence[0].condition]))
    easy = replace(apart.evidence[0], condition=condition)
    if verdict.basis is None:
        return Verdict(Complexity.POLYNOMIAL, (easy,))
    return Verdict(verdict.complexity, (*verdict.evidence, easy))


def _classify(problem: Problem) -> Verdict:
    def nearest(*claims: Claim) -> list[Finding]:
        return [min(found, key=lambda each: each.distance) for claim in claims if (found := findings(problem, claim))]

    easy = nearest(Claim.POLYNOMIAL)
    if easy and not easy[0].needs_fixed_k:
        return Verdict(Complexity.POLYNOMIAL, (easy[0].evidence,))
    hard = nearest(Claim.STRONGLY_NP_HARD, Claim.NP_HARD)
    # Beside strong hardness, plain hardness is worth showing only where a source states it for this very problem.
    if len(hard) == 2 and hard[1].evidence.steps:
        del hard[1]
    # Sources study deterioration and learning that really take place. That the same string is harder still where its
    # parameters give fixed times does not overrule them.
    if len(hard) == 2 and hard[0].changes_law:
        hard.reverse()
    unsettled = [each for each in nearest(Claim.OPEN) if not hard or (each.evidence.condition and hard[0].changes_law)]
    deciding = [each.evidence for each in (*unsettled, *hard)]
    methods = [each.evidence for each in nearest(Claim.PSEUDO_POLYNOMIAL, *_APPROXIMATIONS)]
    if easy:  # for each fixed K, which decides only if nothing is known of an unbounded one
        deciding, methods = [*deciding, easy[0].evidence], []
    return Verdict(Complexity(deciding[0].claim) if deciding else Complexity.UNKNOWN, (*deciding, *methods))


def findings(problem: Problem, claim: Claim) -> list[Finding]:
    """Everything that supports the claim."""
    return [
        each
        for fact in facts()
        if fact.claim is claim and (pair := _with_agents(problem, fact))
        for each in _findings(*pair)
    ]


def _with_agents(problem: Problem, fact: Fact) -> tuple[Problem, Fact] | None:
    """The two with numbers of agents at which comparing them decides; None if there are none.

    A reduction holds for every K if it takes an agent of one range to the other range, or merges two of a range. With
    at most two agents outside the range, the numbers here leave it no other way.
    """
    own: Problem | None = problem
    published: Problem | None = fact.problem
    if problem.ranged and (fact.problem.ranged or not fact.claim.is_hardness):
        if _written_for(problem, 2) is None:
            return None
        if fact.problem.ranged:
            own, published = _written_for(problem, 4), _written_for(fact.problem, 4)
        elif fact.claim is Claim.OPEN or len(fact.problem.agents) > 2:
            return None
        else:
            own = _written_for(problem, 5)
    elif problem.ranged:  # each fixed K is a special case
        own = _written_for(problem, 3) or problem
    elif fact.problem.ranged:  # a fixed number of agents inherits only the algorithms for K
        if fact.claim.is_hardness or fact.claim is Claim.OPEN or not 3 <= len(problem.agents) <= _MOST_SHARING_AGENTS:
            return None
        published = _written_for(fact.problem, len(problem.agents))
    if own is None or published is None:
        return None
    most_agents = _MOST_SHARING_AGENTS if own.scenario in ("ND", None) else _MOST_CRITERIA
    is_small = len(own.agents) <= most_agents and len(own.criteria) <= _MOST_CRITERIA
    return (own, fact._replace(problem=published)) if is_small else None


def _written_for(problem: Problem, count: int) -> Problem | None:
    """None if the string names other agents than these."""
    try:
        written = parse(problem.ranged or "", agents := numbered_agents(count))
    except InputError:
        return None
    return replace(written, scenario=problem.scenario) if set(written.agents) <= set(agents) else None


def _findings(problem: Problem, fact: Fact) -> Iterator[Finding]:
    # A result for each fixed number of machines is stated for the problem's number, or for its m.
    has_more = problem.machines > (fact.problem.machines or 0) if problem.machines else not problem.machines_in_input
    if fact.for_each_m and has_more:
        fact = fact._replace(problem=replace(fact.problem, machines=problem.machines))
    for embedding in embeddings(*((fact.problem, problem) if fact.claim.is_hardness else (problem, fact.problem))):
        # A reduction can shift or swap the objective, which no guarantee of approximation survives.
        if fact.claim in _APPROXIMATIONS and embedding.steps:
            continue
        # Only a problem that is equivalent to an open one is open.
        if fact.claim is Claim.OPEN and (embedding.changes_law or not any(embeddings(fact.problem, problem))):
            continue
        if (conditions := _conditions(fact, embedding)) is not None:
            needs_fixed_k = fact.for_each_k and bool(problem.ranged)
            condition = " and ".join(conditions + ["K is fixed"] * needs_fixed_k) or None
            text = fact.problem.ranged or canonical(fact.problem)
            evidence = Evidence(fact.claim, text, fact.source, fact.running_time, condition, fact.note, embedding.steps)
            differences = tuple(getattr(fact.problem, part) != getattr(problem, part) for part in _PARTS)
            yield Finding(evidence, embedding.changes_law, differences, needs_fixed_k)


def _conditions(fact: Fact, embedding: Embedding) -> list[str] | None:
    """The fact's conditions in the terms of the special problem; None if that breaks them."""
    if fact.condition and embedding.changes_law:
        return None
    conditions = [fact.condition] if fact.condition else []
    if fact.signs is None:
        return conditions
    name, relation, _ = fact.signs.split()
    value = embedding.parameters.get(name, name)
    if not is_number(value):
        return [*conditions, f"{value} {relation} 0"]
    return conditions if _RELATIONS[relation](value, 0) else None


@cache
def facts() -> tuple[Fact, ...]:
    tables = sorted((files("sched_cli.theory") / "results").iterdir(), key=lambda file: file.name)
    return tuple(fact for table in tables for fact in _facts_in(tomllib.loads(table.read_text(encoding="utf-8"))))


def _facts_in(table: dict[str, Any]) -> Iterator[Fact]:
    usual_source = table.pop("source")
    for claim, results in table.items():
        for result in results:
            source = ", ".join(filter(None, [result.get("by", usual_source), result.get("at")]))
            scope = "each_m" in result, "each_K" in result
            details = result.get("time"), result.get("signs"), result.get("if"), *scope, result.get("note")
            for text in _alternatives(result["for"]):
                yield Fact(Claim(claim), parse(text), source, *details)


def _alternatives(pattern: str) -> Iterator[str]:
    parts = re.split(r"(?<![_^])\{(.*?)\}", pattern)
    return map("".join, product(*(part.split(";") for part in parts)))
