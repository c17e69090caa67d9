"""Results for a person at a terminal. The modules of this package load rich, which is slow to import."""

from typing import Any, NamedTuple, Self


class Terminal(NamedTuple):
    """What must be known of a terminal to draw for it, perhaps in another process."""

    width: int
    encoding: str = "utf-8"
    color_system: Any = None  # as rich names it
    no_color: bool = False

    @classmethod
    def of_standard_output(cls) -> Self:
        from rich.console import Console

        console = Console()
        return cls(console.width, console.encoding, console.color_system, console.no_color)
