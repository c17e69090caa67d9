"""The α|β|γ notation: text to a Problem, and back.

`spelling` brings LaTeX and Unicode to plain text, whose parts are each a `span`. `ranges` writes out K agents, and
`parse` cuts the text into fields; `characteristics` reads β, `criteria` reads γ, and both use `formulas` and `scripts`.
`assembly` joins the tokens, and `meaning` refuses what makes no sense. The `printer` goes back.
"""

from dataclasses import replace
from functools import lru_cache
from typing import cast

from sched_cli.model.instance import Instance
from sched_cli.model.limits import MAX_MACHINES
from sched_cli.model.problem import Criterion, Environment, Problem, natural_order
from sched_cli.notation.assembly import with_tokens
from sched_cli.notation.characteristics import Token, read_tokens
from sched_cli.notation.criteria import read_criterion, read_objective
from sched_cli.notation.meaning import GAMMA, objections
from sched_cli.notation.printer import canonical, formula_text
from sched_cli.notation.ranges import has_range, numbered_agents, written_out
from sched_cli.notation.span import Span
from sched_cli.notation.spelling import plain_spelling
from sched_cli.notation.unsupported import unsupported

__all__ = ["canonical", "formula_text", "numbered_agents", "parse", "parse_criterion", "problem_of"]


@lru_cache(maxsize=1024)
def parse(text: str, agents: tuple[str, ...] | None = None, parameters: frozenset[str] = frozenset()) -> Problem:
    """A string for K agents is written out for these, or for a few. Raises InputError, with a caret under the fault."""
    span = _without_punctuation(plain_spelling(text))
    if has_range(span):
        return replace(_read(written_out(span, agents, parameters)), ranged=text)
    return _read(span)


def problem_of(instance: Instance) -> Problem:
    """Its string, with K as the number of its agents."""
    if not (problem := parse(instance.problem)).ranged:
        return problem
    agents = {agent for job in instance.jobs for agent in job.agent}
    # Where all agents share every job, only the values that differ by agent name them.
    maps = (own for job in instance.jobs for own in (job.d, job.w, job.f) if isinstance(own, dict))
    names = sorted(agents or {agent for own in maps for agent in own}, key=natural_order)
    return parse(instance.problem, tuple(names), frozenset(instance.parameters))


def _read(span: Span) -> Problem:
    alpha, beta, gamma = _fields(span)
    # Gao et al. (2021) name a single batching machine in α.
    is_batch_machine = alpha.match(r"[ps][- ]?batch.*")
    environment, machines, in_input = ("1", 1, False) if is_batch_machine else _read_machines(alpha)
    goal, terms, bounds = read_objective(gamma)
    problem = Problem(goal, terms, (), cast(Environment, environment), machines, machines_in_input=in_input)
    tokens = (read_tokens(alpha, ()) if is_batch_machine else []) + read_tokens(
        beta, with_tokens(problem, [], bounds).agents
    )
    if alpha.match("PS") and all(token.name != "res" for token in tokens):
        tokens.append(Token("res", alpha))
    problem = with_tokens(problem, tokens, bounds)
    places = {"α": alpha, GAMMA: gamma} | {token.name: token.span for token in reversed(tokens)}
    for place, message in objections(problem):
        raise places.get(place, alpha).error(message)
    return problem


def parse_criterion(text: str) -> Criterion:
    return read_criterion(plain_spelling(text))


def _without_punctuation(span: Span) -> Span:
    """Without the full stop or the comma of the sentence that it was copied from."""
    return span.cut(0, len(span.text.rstrip(".,;")))


def _fields(span: Span) -> tuple[Span, Span, Span]:
    fields = span.split("|‖")
    if len(fields) == 2 and "‖" in span.text:
        return fields[0], fields[1].cut(0, 0), fields[1]
    if len(fields) == 1 and len(parts := span.split("/")) >= 3:
        return parts[0], Span(span.source, parts[1].start, parts[-2].end), parts[-1]
    if len(fields) != 3:
        place = fields[3] if len(fields) > 3 else fields[-1]
        raise place.error(
            f"a problem has three fields, machines|constraints|objective, but this has {len(fields)}."
            " Write it as in '1|r_j|Lmax', or '1||sum C' with nothing in the middle."
        )
    return fields[0], fields[1], fields[2]


def _read_machines(span: Span) -> tuple[str, int | None, bool]:
    """The environment, its number of machines, and whether that is part of the input."""
    if span.text == "1":
        return "1", 1, False
    if span.match(r"P[_ ]?[{(]? ?\+?inf(?:ty|inity)?[})]?|PS"):
        return "Pinf", None, True
    found = span.match(r"(FFS?|HFS?|FJS?|[PQRFJO])[_ ]?[{(]?(?:([0-9]+)|([mc]))?[})]?")
    if not found:
        if lacking := unsupported(span, is_alpha=True):
            raise lacking
        offer = f" Did you mean 'P{span.text}'?" if span.match("[0-9]+|m") else ""
        raise span.error(f"the machines are 1, Pinf, or P, Q, R, F, J, O, FF or FJ with a number, m or nothing.{offer}")
    if found[2] and not 1 <= int(found[2]) <= MAX_MACHINES:
        raise span.error(f"the number of machines is at least 1 and at most {MAX_MACHINES:,}.")
    return (
        found[1].upper().replace("H", "F").removesuffix("S"),
        int(found[2]) if found[2] else None,
        not (found[2] or found[3]),
    )
