"""An explanation, for a person or for a script."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from sched_cli.model.explanation import Candidate, Choice, Claim, Complexity, Evidence, Explanation, Need, Verdict
from sched_cli.model.result import Method

if TYPE_CHECKING:
    from rich.console import Console

_Line = tuple[int, str, str]  # indent, a label that the text hangs from, text

_HEADLINES = {
    Complexity.POLYNOMIAL: "polynomial",
    Complexity.NP_HARD: "NP-hard",
    Complexity.STRONGLY_NP_HARD: "strongly NP-hard",
    Complexity.OPEN: "open",
    Complexity.UNKNOWN: "unknown",
}
_CLAIMS = {
    Claim.POLYNOMIAL: "is solved in polynomial time",
    Claim.PSEUDO_POLYNOMIAL: "is solved in pseudo-polynomial time",
    Claim.APPROXIMATION_SCHEME: "has a fully polynomial approximation scheme",
    Claim.NP_HARD: "is NP-hard",
    Claim.STRONGLY_NP_HARD: "is strongly NP-hard",
    Claim.OPEN: "is left open",
}


def explanation_json(explanation: Explanation) -> str:
    verdict, choice, basis = explanation.verdict, explanation.choice, explanation.verdict.basis
    data = {
        "format": 1,
        "problem": explanation.problem,
        "complexity": verdict.complexity,
        "condition": basis and basis.condition,
        "source": basis and basis.source,
        "evidence": list(map(asdict, verdict.evidence)),
        "meaning": explanation.meaning,
        "needs": {"jobs": dict(explanation.job_needs), "instance": dict(explanation.instance_needs)},
        "solver": choice.solver,
        "method": choice.method,
        "reductions": choice.reductions,
        "chosen_on": choice.data,
        "also_fit": dict(choice.also_fit),
        "do_not_fit": dict(choice.misfits),
    }
    return json.dumps(data, indent=2)


def show_explanation(console: "Console", explanation: Explanation) -> None:
    from rich.text import Text

    from sched_cli.render.terminal.screen import Screen

    screen, verdict, choice = Screen(console), explanation.verdict, explanation.choice
    condition = f", where {verdict.basis.condition}" if verdict.basis and verdict.basis.condition else ""
    sections = {
        explanation.problem: [(2, "", sentence) for sentence in explanation.meaning],
        "Data": [*_needs("Each job:", explanation.job_needs), *_needs("The instance:", explanation.instance_needs)],
        f"Complexity: {_HEADLINES[verdict.complexity]}{condition}": _verdict(verdict, choice),
        f"Solver: {choice.solver} ({choice.method})" if choice.solver else "Solver: none fits": _choice(choice),
    }
    blocks = []
    for heading, entries in sections.items():
        lines = screen.wrap(screen.text(heading, "bold"))
        for indent, label, text in entries:
            margin = Text(" " * indent) + screen.text(label, "cyan")
            for number, line in enumerate(screen.text(text).wrap(console, max(20, screen.width - margin.cell_len))):
                line.rstrip()
                lines.append((Text(" " * margin.cell_len) if number else margin) + line)
        blocks.append(Text("\n").join(lines))
    console.print(Text("\n\n").join(blocks), soft_wrap=True)


def _needs(title: str, needs: list[Need]) -> Iterator[_Line]:
    if needs:
        yield 2, "", title
        yield from _aligned(needs)


def _aligned(pairs: Iterable[tuple[str, str]]) -> Iterator[_Line]:
    rows = list(pairs)
    width = max(len(key) for key, _ in rows) + 2
    return ((4, key.ljust(width), text) for key, text in rows)


def _verdict(verdict: Verdict, choice: Choice) -> Iterator[_Line]:
    if verdict.basis is None:
        yield 2, "", "No result that schedsolve knows settles it, directly or by a reduction."
    for evidence in verdict.evidence:
        yield 2, "", _claim(evidence)
        yield from ((4, "- ", step) for step in evidence.steps)
        if evidence.note:
            yield 4, "", evidence.note
    if verdict.complexity is not Complexity.POLYNOMIAL and choice.method is Method.POLYNOMIAL:
        yield 2, "", "The solver below takes polynomial time on data like this all the same."


def _claim(evidence: Evidence) -> str:
    claim = _CLAIMS[evidence.claim] + f", {evidence.running_time}" * bool(evidence.running_time)
    claim += f", where {evidence.condition}" * bool(evidence.condition) + f" [{evidence.source}]"
    if not evidence.steps:
        return f"It {claim}."
    relation = "contains" if evidence.claim.is_hardness else "is a special case of"
    relation = "is equivalent to" if evidence.claim is Claim.OPEN else relation
    return f"It {relation} {evidence.problem}, which {claim}:"


def _choice(choice: Choice) -> Iterator[_Line]:
    if choice.reductions:
        yield 2, "", f"It is reached by a reduction: {', then '.join(choice.reductions)}."
    if choice.running_time:
        yield 2, "", f"{'Time of each run' if choice.reductions else 'Time'}: {choice.running_time}."
    yield 2, "", f"This is for {choice.data}."
    for title, candidates in ("These fit too:", choice.also_fit), ("These do not fit:", choice.misfits):
        if candidates:
            yield 2, "", title
            yield from _grouped(candidates)


def _grouped(candidates: Iterable[Candidate]) -> Iterator[_Line]:
    solvers: dict[str, list[str]] = {}
    for solver, reason in candidates:
        solvers.setdefault(reason, []).append(solver)
    return ((4, "- ", f"{', '.join(names)}: {reason}") for reason, names in solvers.items())
