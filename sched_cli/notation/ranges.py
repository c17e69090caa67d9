"""Strings for any number K of agents, written out for the agents at hand.

A range is first replaced by copies of its pattern, numbered by position. Then each position becomes an agent's name.
Every character keeps the place where it was typed, so errors still point there.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from sched_cli.model.errors import listing
from sched_cli.model.limits import MAX_RANGED_AGENTS
from sched_cli.notation.span import Source, Span

USUAL_AGENTS = 3  # where no data says how many there are

_DOTS, _LAST = r"\.{2,}", r"(?P<last>K(?:-[0-9]{1,4})?|[0-9]{1,4})"
_COUNT = rf"(?P<first>[0-9]{{1,4}})(?:,[0-9]+)*,?{_DOTS},?{_LAST}"
_QUANTIFIERS = (  # what follows the patterns that hold for each k
    rf"[,;: ]?(?P<open>\()?(?:(?:for ?all|for) )?k(?:=| in)(?P<set>\()?{_COUNT}(?(set)\))(?(open)\))",
    rf"[,;: ](?P<first>[0-9]{{1,4}})<=k<={_LAST}",
    r"[,;: ]?for ?all k(?:(?:>=)(?P<first>[0-9]{1,4}))?",
)
_ELLIPSIS = rf"(?P<separator>[,;+]){_DOTS}(?P=separator)"
_SUM = rf"sum(?:_k|_\{{k\}}|_\{{k=(?P<first>[0-9]{{1,4}})\}}\^\{{?{_LAST}\}}?)?(?![_^])"
_INDEX = r"(?P<script>[_^])(?:\{(?P<braced>%s)\}|(?P<bare>%s)(?![a-z0-9.]))"
_MARKED_K = r"\^\{?k(?![a-z0-9])"
_ONE_DUE_DATE = r"d(?:_j)?\^\{?k\}?(?:_j)?=d_j"
_IN_FORMULA = re.compile(r"[|,;][ps][^|,;<>=]*=(?:[^|,;(]|\([^()]*\)|\([^()]*$)*$")  # where ^2 is a power

_Text = list[tuple[str, int]]  # characters with their origins


def has_range(span: Span) -> bool:
    return _first_range(span, USUAL_AGENTS) is not None


def written_out(span: Span, agents: Sequence[str] | None, parameters: Collection[str]) -> Span:
    """Q_2 is the second agent's parameter. Where only those by name are all given, as Q_B, they serve in its place."""
    if agents is None:
        counted = [int(number) for number in re.findall(rf"\^\{{?([0-9]{{1,3}})[^,;|]*[,;+]{_DOTS}", span.text)]
        agents = numbered_agents(max(USUAL_AGENTS, 1 + max(counted, default=0)))
    if not 1 <= len(agents) <= MAX_RANGED_AGENTS:
        cure = "merge some" if agents else "give each job its 'agent'"
        raise span.error(f"K counts the agents of the data, from 1 to the limit of {MAX_RANGED_AGENTS:,}; {cure}.")
    ends_early = "K-1" in span.text
    while following := _first_range(span, len(agents)):
        span = following
    if stray := re.search(_MARKED_K, re.sub(_ONE_DUE_DATE, lambda found: " " * len(found[0]), span.text)):
        if not ends_early:
            raise span.cut(stray.start()).error("nothing says which agents this k stands for; add k=2..K after it.")
        # Tables print the one term after a sum up to K-1 with k for K.
        span = _span(span, _text(span.cut(0, stray.start())) + _numbered(span.cut(stray.start()), "k", len(agents)))
    return _named(_span(span, _numbered(span, "K", len(agents))), agents, parameters)


def numbered_agents(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))


def _first_range(span: Span, count: int) -> Span | None:
    """The string with one range written out; None if it has none."""
    if "k" not in span.text and ".." not in span.text:
        return None
    return _quantified(span, count) or _elided(span, count) or _summed(span, count)


def _quantified(span: Span, count: int) -> Span | None:
    """f^k<=Q_k, k=2..K"""
    for found in filter(None, (re.search(pattern, span.text) for pattern in _QUANTIFIERS)):
        items = _list_before(span, found.start()).split(",;")
        while items and not all(re.search(_MARKED_K, item.text) for item in items):
            del items[0]
        if items := [item for item in items if not item.match(_ONE_DUE_DATE)]:
            copies = [_numbered(item, "k", number) for number in _numbers(found, count) for item in items]
            return _replaced(span, items[0].start - span.start, found.end(), copies, ",")
    return None


def _elided(span: Span, count: int) -> Span | None:
    """f^2<=Q_2, ..., f^K<=Q_K"""
    if not (found := re.search(_ELLIPSIS, span.text)):
        return None
    separators = ",;+<" if found["separator"] == "+" else ",;"
    last, items = _list_after(span, found.end()).split(separators)[0], _list_before(span, found.start())
    pattern, first = _shape(_span(last, _numbered(last, "K", 0)), 0), None
    for item in items.split(separators)[::-1]:
        number = int(marked[1]) if (marked := re.search(r"\^\{?([0-9]{1,4})", item.text)) else 0
        if not number or _shape(item, number) != pattern or (first and number != first[0] - 1):
            break
        first = number, item
    if first is None:
        cure = "write both ends alike, with K in the last, as in Cmax^2<=Q_2, ..., Cmax^K<=Q_K"
        raise span.cut(found.start() + 1).error(f"it is not clear what these dots leave out; {cure}.")
    copies = [_numbered(last, "K", number) for number in range(first[0], count + 1)]
    return _replaced(span, first[1].start - span.start, last.end - span.start, copies, found["separator"])


def _summed(span: Span, count: int) -> Span | None:
    """sum_k alpha_k f^k. A sum over jobs holds no criterion, and a sum over agents does."""
    for found in re.finditer(_SUM, span.text):
        body = _list_after(span, found.end()).split(",;+<")[0]
        if re.search(_MARKED_K, body.text) and re.search("sum|max|TST|RC", body.text):
            before = _list_before(span, found.start()).split(",;+")[-1]
            if before.text and not before.match(r"min(?:imi[sz]e)?"):
                raise before.error("a sum over the agents takes its coefficients inside, as in sum_k alpha_k Cmax^k.")
            copies = [_numbered(body, "k", number) for number in _numbers(found, count)]
            return _replaced(span, found.start(), body.end - span.start, copies, "+")
    return None


def _numbers(found: re.Match[str], count: int) -> range:
    last = found.groupdict().get("last") or "K"
    top = count - int(last[2:] or 0) if last.startswith("K") else int(last)
    return range(int(found["first"] or 1), min(top, MAX_RANGED_AGENTS) + 1)


def _list_before(span: Span, place: int) -> Span:
    """Back to the bar, the colon or the bracket that begins the list."""
    text, start, depth = span.text, place, 0
    while start and text[start - 1] not in "|‖:":
        if (depth := depth + (text[start - 1] in ")}") - (text[start - 1] in "({")) < 0:
            break
        start -= 1
    return span.cut(start, place)


def _list_after(span: Span, place: int) -> Span:
    text, end, depth = span.text, place, 0
    while end < len(text) and text[end] not in "|‖:":
        if (depth := depth + (text[end] in "({") - (text[end] in ")}")) < 0:
            break
        end += 1
    return span.cut(place, end)


def _shape(item: Span, number: int) -> str:
    """The item without what tells it from the others of its list."""
    return re.sub(r"[{} ]", "", re.sub(_INDEX % ((number,) * 2), r"\g<script>#", item.text))


def _numbered(span: Span, letter: str, number: int) -> _Text:
    return _substituted(span, letter, lambda found: f"{found['script']}{{{number}}}")


def _named(span: Span, agents: Sequence[str], parameters: Collection[str]) -> Span:
    used = [(name, int(number)) for name, number in re.findall(r"([^\W\d_]+)_\{?([0-9]{1,4})(?![a-z0-9])", span.text)]
    by_name = not all(f"{name}_{number}" in parameters for name, number in used) and all(
        1 <= number <= len(agents) and f"{name}_{agents[number - 1]}" in parameters for name, number in used
    )

    def named(found: re.Match[str]) -> str:
        number, is_mark = int(found["braced"] or found["bare"]), found["script"] == "^"
        if not (is_mark or by_name) or (is_mark and _IN_FORMULA.search(span.text, 0, found.start())):
            return found[0]
        if not 1 <= number <= len(agents):
            cure = f"the data has {listing(agents)}; add that agent's jobs, or drop it"
            raise span.cut(found.start()).error(f"there is no agent number {number}: {cure}.")
        return f"{found['script']}{{{agents[number - 1]}}}"

    return _span(span, _substituted(span, "[0-9]{1,4}", named))


def _substituted(span: Span, index: str, replacement: Callable[[re.Match[str]], str]) -> _Text:
    old, new, done = _text(span), _Text(), 0
    for found in re.finditer(_INDEX % (index, index), span.text):
        new += [*old[done : found.start()], *((character, old[found.start()][1]) for character in replacement(found))]
        done = found.end()
    return new + old[done:]


def _replaced(span: Span, start: int, end: int, copies: Iterable[_Text], separator: str) -> Span:
    old = _text(span)
    new = [piece for copy in copies for piece in (*copy, (separator, old[start][1]))][:-1]
    # An empty range takes its separator with it.
    if not new and old[start - 1][0] in ",;+":
        start -= 1
    elif not new and span.text[end : end + 1] in tuple(",;+"):
        end += 1
    return _span(span, old[:start] + new + old[end:])


def _text(span: Span) -> _Text:
    return list(zip(span.text, span.source.origins[span.start : span.end]))


def _span(like: Span, text: _Text) -> Span:
    typed, plain = like.source.typed, "".join(character for character, _ in text)
    return Span(Source(typed, plain, (*(origin for _, origin in text), len(typed))), 0, len(plain))
