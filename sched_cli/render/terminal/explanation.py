"""What `explain` says."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rich.text import Text

from sched_cli.model.explanation import Candidate, Choice, Claim, Complexity, Evidence, Explanation, Need, Verdict
from sched_cli.model.result import Method
from sched_cli.render.terminal.screen import Lines, Screen

_Line = tuple[int, str, str]  # indent, a label that the text hangs from, text

_NARROWEST = 20  # cells for the text beside a label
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
    Claim.APPROXIMATION: "can be approximated",
    Claim.NP_HARD: "is NP-hard",
    Claim.STRONGLY_NP_HARD: "is strongly NP-hard",
    Claim.OPEN: "is left open",
}


def explanation_text(explanation: Explanation, is_verbose: bool = False) -> str:
    screen, verdict, choice = Screen(), explanation.verdict, explanation.choice
    choice = choice if is_verbose else replace(choice, misfits=())
    condition = f", where {verdict.basis.condition}" if verdict.basis and verdict.basis.condition else ""
    sections = {
        explanation.problem: [(2, "", sentence) for sentence in explanation.meaning],
        "Data": [*_needs("Each job:", explanation.job_needs), *_needs("The instance:", explanation.instance_needs)],
        f"Complexity: {_HEADLINES[verdict.complexity]}{condition}": _verdict(verdict, choice),
        f"Solver: {choice.solver} ({choice.method})" if choice.solver else "Solver: none fits": _choice(choice),
    }
    return screen.page(_section(screen, heading, entries) for heading, entries in sections.items())


def _section(screen: Screen, heading: str, entries: Iterable[_Line]) -> Lines:
    lines = screen.wrap(screen.text(heading, "bold"))
    for indent, label, text in entries:
        margin = Text(" " * indent) + screen.text(label, "cyan")
        first, *rest = screen.wrap(screen.text(text), max(_NARROWEST, screen.width - margin.cell_len))
        lines += [margin + first, *(Text(" " * margin.cell_len) + line for line in rest)]
    return lines


def _needs(title: str, needs: list[Need]) -> Iterator[_Line]:
    if needs:
        yield 2, "", title
        width = max(len(key) for key, _ in needs) + 2
        yield from ((4, key.ljust(width), text) for key, text in needs)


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
    parts = [_CLAIMS[evidence.claim], evidence.running_time, evidence.condition and f"where {evidence.condition}"]
    claim = f"{', '.join(filter(None, parts))} [{evidence.source}]"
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
