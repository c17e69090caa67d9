"""The colours of Okabe and Ito, which colour-blind readers can tell apart. The first two differ in grey print too."""

from typing import NamedTuple


class Colour(NamedTuple):
    fill: str
    lettering: str  # readable on the fill
    basic: str  # for a terminal with 16 colours


COLOURS = (
    Colour("#0072b2", "#ffffff", "blue"),
    Colour("#e69f00", "#000000", "yellow"),
    Colour("#009e73", "#000000", "green"),
    Colour("#cc79a7", "#000000", "magenta"),
    Colour("#56b4e9", "#000000", "cyan"),
    Colour("#d55e00", "#000000", "red"),
    Colour("#f0e442", "#000000", "bright_yellow"),
    Colour("#999999", "#000000", "white"),
)


def colour(key: int) -> Colour:
    return COLOURS[key % len(COLOURS)]
