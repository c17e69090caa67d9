"""LaTeX and Unicode, brought to one plain spelling.

In the plain spelling, braces only ever follow ^ or _, Greek letters are words, and a space only ever parts two words.
Every character remembers where it was typed, so that an error can point there.
"""

import re
import unicodedata
from collections.abc import Iterator

from sched_cli.model.errors import did_you_mean
from sched_cli.notation.span import Source, Span, error_at

MAX_LENGTH = 2_000
MAX_DEPTH = 30

GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho|sigma|tau|upsilon|phi|chi"
    "|psi|omega"
)

_SIGNS_BY_PLAIN = {
    " sum ": r"\sum \Sigma Σ ∑ ⅀",
    " max ": r"\max",
    " min ": r"\min",
    " inf ": r"\infty ∞",
    " in ": r"\in ∈",
    " forall ": r"\forall ∀",
    "...": r"\dots \ldots \cdots \dotsc \dotsb ⋯",
    " o ": r"\circ ∘ ○ ◦ °",
    "<=": r"\le \leq \leqslant \leqq ≤ ⩽ ≦ =<",
    ">=": r"\ge \geq \geqslant \geqq ≥ ⩾ ≧",
    "<": r"\lt",
    ">": r"\gt",
    "|": r"\mid \vert \lvert \rvert \textbar ∣ │ ¦ ǀ",
    "‖": r"\| \Vert \parallel ∥ ǁ",
    "*": r"\cdot \times \ast · ⋅ × ∗ ∙ •",
    "/": "∕ ⁄ ÷",
    "-": r"\emptyset \varnothing \textendash ∅ − – — ‐ ‑ ‒ ―",
    "'": r"\prime ^\prime ^{\prime} ′ ’",
    "''": r"^{\prime\prime} ″",
    ":": r"\colon ∶",
    "#": r"\# \sharp ♯",
    "_": r"\_",
    "(": r"\{ \lbrace \lbrack [",
    ")": r"\} \rbrace \rbrack ]",
    "P": r"\wp ℘",
    "l": r"\ell",
    " ": r"$ & ~ ` \, \; \: \! \\ \( \) \[ \] \quad \qquad \left \right \middle \big \Big \bigl \bigr \Bigl \Bigr \bigg"
    r" \limits \nolimits \displaystyle \textstyle \rm \it \bf \cal \sf",
}
_SIGNS = {sign: plain for plain, signs in _SIGNS_BY_PLAIN.items() for sign in signs.split()} | {"\\ ": " "}
_FONT = (
    r"\\(?:text(?:rm|it|bf|sf|tt|normal)?|math(?:rm|it|bf|sf|tt|cal|scr|bb|frak|op)|operatorname|[mh]box|bm|boldsymbol)"
)
_ACCENT = r"\\(?:tilde|widetilde|bar|overline|hat)"
_TOKEN = re.compile(
    rf"(?P<accent>{_ACCENT}\s*(?:\{{\s*[A-Za-z]\s*\}}|\{{[A-Za-z](?=_)|[A-Za-z])|[^\W_][\u0302-\u0305])"
    rf"|(?P<font>{_FONT}(?![A-Za-z])\s*\{{?)"
    r"|(?P<fraction>\\[dt]?frac\s*\{)"
    r"|(?P<label>\\q?quad\s*\([0-9.]+\))"
    r"|\^\\prime|\^\{(?:\\prime){1,2}\}|=<|\\[A-Za-z]+|\\.|.",
    re.DOTALL,
)
# Bare braces are brackets where they group a sum, a list or a divisor; elsewhere they are LaTeX's invisible groups.
_GROUPING = re.compile(r"(?!\s*\\(?:rm|it|bf|sf|cal)\b)(?:[^{}]|\{[^{}]*\})*?[-+,−]")
_NUMERATOR_END = ")/"

_Piece = tuple[str, int]


def plain_spelling(typed: str) -> Span:
    if len(typed) > MAX_LENGTH:
        raise error_at(typed, MAX_LENGTH, f"the string is longer than the limit of {MAX_LENGTH:,} characters.")
    characters: list[_Piece] = []
    gap = False
    for piece, origin in _pieces(typed):
        for character in piece:
            if character.isspace():
                gap = True
                continue
            if gap and characters and characters[-1][0].isalnum() and character.isalnum():
                characters.append((" ", origin))
            characters.append((character, origin))
            gap = False
    plain = "".join(character for character, _ in characters)
    span = Span(Source(typed, plain, (*(origin for _, origin in characters), len(typed))), 0, len(plain))
    _check_brackets(span)
    return span


def accent_of(span: Span) -> str:
    """The accent, which the plain spelling drops, on the span's first letter; empty if it has none."""
    token = _TOKEN.match(span.source.typed, span.source.origins[span.start])
    accent = re.search(rf"{_ACCENT}|[\u0302-\u0305]", token["accent"] or "") if token else None
    return accent[0] if accent else ""


def _pieces(typed: str) -> Iterator[_Piece]:
    """The plain text of each token, with where it was typed. A run of Unicode scripts becomes ^{…} or _{…}."""
    closers: list[_Piece] = []  # what each open brace will turn into when it closes
    last, script = "", ""
    for token in _TOKEN.finditer(typed):
        text, origin = token[0], token.start()
        if (level := _script_level(text)) != script:
            yield "}" * bool(script) + (level + "{") * bool(level), origin
            script = level
        if token["label"]:
            raise error_at(typed, origin, "this is the number of an equation, and would be a factor; remove it.")
        if text == "}":
            if not closers:
                raise error_at(typed, origin, "this brace closes nothing; remove it.")
            piece = closers.pop()[0]
        elif "{" in text and "}" not in text and text != r"\{":
            piece, closer = _opening(token, last)
            closers.append((closer, origin))
        elif token["accent"]:
            piece = _accented(token)
        else:
            piece = "" if token["font"] else _sign(typed, text, origin)
        yield piece, origin
        last = piece.strip() or last
    yield "}" * bool(script), len(typed)
    if closers:
        raise error_at(typed, closers[-1][1], "this brace is never closed; add '}'.")


def _opening(token: re.Match[str], last: str) -> tuple[str, str]:
    """What an opening brace and its partner turn into."""
    if token["fraction"]:
        return "((", _NUMERATOR_END
    if last == _NUMERATOR_END:
        return "(", "))"
    if last in ("^", "_"):
        return "{", "}"
    if token["accent"]:
        return _accented(token), ""
    if not token["font"] and (last == "/" or _GROUPING.match(token.string, token.end())):
        return "(", ")"
    return "", " "


def _accented(token: re.Match[str]) -> str:
    """An accent makes d a deadline; on p and on a bound it is decoration; elsewhere it could mean an average."""
    letter = unicodedata.normalize("NFKC", next(filter(str.isalpha, reversed(token[0])), ""))
    if letter in ("d", "D"):
        return " deadline"
    if letter and letter in "CFLTUY":
        raise error_at(token.string, token.start(), f"an accent on {letter} has no meaning here; write 'sum {letter}'.")
    return letter if token[0].startswith("\\") or letter.isascii() else token[0]


def _script_level(text: str) -> str:
    """^ for a Unicode superscript, _ for a subscript, and nothing for other text."""
    if text.isascii() or len(text) > 1:
        return ""
    return {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(text).partition(" ")[0], "")


def _sign(typed: str, text: str, origin: int) -> str:
    if text.startswith("\\") and text not in _SIGNS:
        if re.fullmatch(GREEK, name := text[1:].removeprefix("var"), re.IGNORECASE):
            return f" {name} "
        known = [*_SIGNS, r"\text", r"\frac", r"\tilde", *("\\" + name for name in GREEK.split("|"))]
        raise error_at(typed, origin, f"this LaTeX command is not part of the notation.{did_you_mean(text, known)}")
    if text in _SIGNS:
        return _SIGNS[text]
    if text.isprintable() and text.isascii():
        return text
    if unicodedata.category(text) == "Cf":  # invisible, and carried along by copying
        return ""
    if not text.isprintable() and (not text.isspace() or text in "\v\f"):
        cure = "In double quotes a backslash starts an escape: use single quotes, or double each backslash."
        raise error_at(typed, origin, f"the string holds a control character. {cure}")
    return "".join(map(_compatible, unicodedata.normalize("NFKC", text)))


def _compatible(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not greek:
        return character
    name = greek[2].lower().replace("lamda", "lambda")
    return f" {name if greek[1] == 'SMALL' else name.title()} "


def _check_brackets(span: Span) -> None:
    opened: list[int] = []
    for index, character in enumerate(span.text):
        if character in "({":
            opened.append(index)
            if len(opened) > MAX_DEPTH:
                raise span.cut(index).error(f"brackets nest deeper than the limit of {MAX_DEPTH}.")
        elif character in ")}" and (not opened or span.text[opened.pop()] + character not in ("()", "{}")):
            raise span.cut(index).error("this bracket closes nothing; remove it, or open it.")
    if opened:
        raise span.cut(opened[-1]).error("this bracket is never closed; close it, or remove it.")
