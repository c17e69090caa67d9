"""Users' text, made safe to show."""

import unicodedata

# Controls, invisible formatting (which can reverse a line), halves of surrogate pairs, and line and paragraph breaks.
_HARMFUL = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
# Persian, the Indic scripts and emoji are spelt with the two joiners.
_JOINERS = "\u200c\u200d"
_NOT_CHARACTERS = "\ufffe\uffff"


def plain(text: str) -> str:
    """The text on one line, with every character that could act on a terminal or a file spelt out, as in \\x1b."""
    if text.isprintable():
        return text
    return "".join(ascii(character)[1:-1] if _is_harmful(character) else character for character in text)


def _is_harmful(character: str) -> bool:
    return character in _NOT_CHARACTERS or (unicodedata.category(character) in _HARMFUL and character not in _JOINERS)
