"""YAML's syntax errors, put as the slip that caused them."""

import re

PROBLEM_LINE = r"(?im)^ *problem[ \t]*:[ \t]*+((?:.*\S)?)"


def syntax_fault(error: Exception, text: str) -> tuple[int, str]:
    """The line, from 0, and the message."""
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        number = text.count("\n", 0, control.start()) if control else 0
        return number, f"YAML does not allow the character {ascii(control[0]) if control else 'found'}; remove it"
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1)
    line, cause = lines[number], str(getattr(error, "problem", ""))
    context = str(getattr(error, "context", ""))
    opened = getattr(getattr(error, "context_mark", None), "line", number)
    if "escape" in cause or "hexdecimal" in cause or "hexadecimal" in cause:
        return number, "in double quotes a backslash begins an escape; put LaTeX in single quotes"
    if re.match(r" *\t", line) or "tab character" in cause:
        return number, "the line is indented with a tab, which YAML does not allow; indent with spaces"
    if (problem := re.match(PROBLEM_LINE, line)) and problem[1] and problem[1][0] not in "'\"":
        return number, f"YAML trips over this problem string; put it in single quotes: problem: '{problem[1]}'"
    if "quoted scalar" in context:
        return opened, "a quote is opened here and never closed; close it"
    if "flow" in context:
        cure = "close the bracket, put commas between the values, and quote text that holds : , # or a bracket"
        return opened, f"not valid YAML ({cause}); {cure}"
    if "simple key" in context:
        return opened, "expected 'key: value'; put a colon and a space after the key"
    if "mapping values" in cause:
        return number, "a colon is out of place; line the key up with its neighbours, or quote text that holds ': '"
    return number, f"not valid YAML ({cause}); line the entry up with its neighbours, or quote its text"


def cut_by_comment(text: str) -> tuple[int, str] | None:
    """The line and the message if a # in the problem string was taken for the start of a comment."""
    if not (match := re.search(PROBLEM_LINE, text)) or match[1].startswith(("'", '"', "|", ">")):
        return None
    kept, mark, rest = match[1].replace("\t", " ").partition(" #")
    if not mark or (not (kept.count("|") < 2 and "|" in rest) and not kept.rstrip().endswith(("|", ":", ","))):
        return None
    message = f"YAML takes ' #' for the start of a comment; put the string in single quotes: problem: '{match[1]}'"
    return text.count("\n", 0, match.start()), message
