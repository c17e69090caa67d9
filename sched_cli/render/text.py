"""Text, made safe to show in any terminal and any encoding."""

import unicodedata

# Controls, invisible formatting (which can reverse a line), halves of surrogate pairs, and line and paragraph breaks.
_HARMFUL = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
# Persian, the Indic scripts and emoji are spelt with the two joiners.
_JOINERS = "\u200c\u200d"
_NOT_CHARACTERS = "\ufffe\uffff"

# Everything is written in Unicode, and an output without it gets these in its place.
ASCII_STAND_INS = str.maketrans(
    dict(zip("█▒░▚▓▄▀▞╱·│▏─└┘┬┤●○◆×«≈⋮−–’‘", "#=%o*+@&/.||-++++*o@x<~:--''"))
    | {"…": "...", "≤": "<=", "≥": ">=", "→": "->", "²": "^2", "³": "^3"}
    | {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon"}
)


def spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    """An error handler for `codecs`: a stand-in or an escape for each character that the encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end].translate(ASCII_STAND_INS)
    return missing.encode("ascii", "backslashreplace").decode(), error.end


def plain(text: str) -> str:
    """The text on one line, with every character that could act on a terminal or a file spelt out, as in \\x1b."""
    if text.isprintable():
        return text
    return "".join(ascii(character)[1:-1] if _is_harmful(character) else character for character in text)


def _is_harmful(character: str) -> bool:
    return character in _NOT_CHARACTERS or (unicodedata.category(character) in _HARMFUL and character not in _JOINERS)
