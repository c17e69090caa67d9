"""What a terminal can show, and the pieces of layout that every section shares."""

import io
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from sched_cli.render.palette import colour
from sched_cli.render.scale import Scale
from sched_cli.render.terminal import Terminal
from sched_cli.render.text import ASCII_STAND_INS, plain

Lines = list[Text]

MIN_WIDTH = 30
MAX_WIDTH = 120
_GAP = "  "

_PATTERNS = "█▒░▚▓▄▀▞"


class Column(NamedTuple):
    heading: str
    cells: Sequence[str | Text]
    numeric: bool = True
    spare: int = 0  # a table that is too wide drops the columns with the highest number first, and never those with 0


class Screen:
    """Lays out text for one terminal, by default that of standard output."""

    def __init__(self, terminal: Terminal | None = None) -> None:
        terminal = terminal or Terminal.of_standard_output()
        self._console = console = Console(
            file=io.TextIOWrapper(io.BytesIO(), terminal.encoding),
            width=terminal.width,
            force_terminal=terminal.color_system is not None,
            color_system=terminal.color_system,
            no_color=terminal.no_color,
        )
        self._ascii_only = console.options.ascii_only
        self.width = max(MIN_WIDTH, min(console.width, MAX_WIDTH))
        self.in_colour = console.color_system is not None and not console.no_color

    def page(self, sections: Iterable[Lines]) -> str:
        """The sections with their escape codes, an empty line between them and no final line break."""
        with self._console.capture() as capture:
            paragraphs = [Text("\n").join(lines) for lines in sections if lines]
            self._console.print(Text("\n\n").join(paragraphs), soft_wrap=True, end="")
        return capture.get()

    def spell(self, text: str) -> str:
        """Any text, ours or the user's, as harmless characters that this terminal has."""
        text = plain(text)
        if not self._ascii_only:
            return text
        encoding = self._console.encoding
        return text.translate(ASCII_STAND_INS).encode(encoding, "backslashreplace").decode(encoding)

    def text(self, text: str, style: str = "") -> Text:
        return Text.assemble((self.spell(text), style))

    def clip(self, text: str, width: int) -> str:
        """The text in at most so many cells. The middle goes, since names tend to differ at their ends."""
        text = self.spell(text)
        if cell_len(text) <= width:
            return text
        dots = self.spell("…")
        room = max(0, width - len(dots))
        head, tail = set_cell_size(text, room - room // 2), set_cell_size(text[::-1], room // 2)
        return head.rstrip() + dots + tail.rstrip()[::-1]

    def paint(self, key: int) -> tuple[str, str]:
        """The character and style that fill a bar: a colour, or without colours a pattern."""
        if not self.in_colour:
            return self.spell(_PATTERNS[key % len(_PATTERNS)]), ""
        fill, lettering, basic = colour(key)
        if self._console.color_system in ("256", "truecolor"):
            return " ", f"{lettering} on {fill}"
        return " ", f"{'black' if lettering == '#000000' else 'bright_white'} on {basic}"

    def swatch(self, key: int, cells: int = 2) -> Text:
        fill, style = self.paint(key)
        return Text.assemble((fill * cells, style))

    def wrap(self, text: Text, width: int | None = None) -> Lines:
        lines = list(text.wrap(self._console, width or self.width, overflow="fold"))
        for line in lines:
            line.rstrip()
        return lines

    def heading(self, instance: str, problem: str | None) -> Lines:
        return [*self.wrap(self.text(instance, "bold")), *self.wrap(self.text(problem or ""))]

    def note(self, text: str) -> Lines:
        return self.wrap(self.text(text, "dim"))

    def flow(self, items: Iterable[Text], indent: int = 0) -> Lines:
        """Items side by side, on as many lines as they need."""
        lines: Lines = []
        for item in items:
            if lines and lines[-1].cell_len + 3 + item.cell_len <= self.width:
                lines[-1].append("   ").append(item)
            else:
                lines.append(Text(" " * indent).append(item))
        return lines

    def axis(self, scale: Scale, cells: int, indent: int) -> Lines:
        """A ruler, its labels and, for dates, their days or months. Position 0 is at the first cell, 1 at the last."""
        longest = max((len(tick.label) for tick in scale.ticks(cells // 7)), default=1)
        ruler, labels, contexts = ["─"] * cells, " " * indent, ""
        for position, label, context in scale.ticks(cells // max(7, longest + 3)):
            cell = round(position * (cells - 1))
            left = min(max(indent + cell - (len(label) - 1) // 2, indent), self.width - len(label))
            ruler[cell] = "┬"
            if left > len(labels) or not labels.strip():
                labels = labels.ljust(left) + label
            if context:
                left = min(left, self.width - len(context))
                contexts = (contexts if left > len(contexts) else contexts.rpartition("  ")[0]).ljust(left) + context
        return [self.text(line, "dim") for line in (" " * indent + "".join(ruler), labels, contexts) if line]

    def table(self, columns: Sequence[Column]) -> Lines:
        """A line for each row, under headings if there are any. Columns with nothing in them are left out."""
        kept = [self._aligned(column) for column in columns if any(column.cells)]
        while sum(column[0].cell_len + len(_GAP) for _, column in kept) - len(_GAP) > self.width:
            index = max(range(len(kept)), key=lambda index: (kept[index][0], index))
            if not kept[index][0]:
                break
            del kept[index]
        lines = [Text(_GAP).join(row) for row in zip(*(cells for _, cells in kept))]
        if any(column.heading for column in columns):
            lines[0].stylize("bold")
            lines.insert(1, self.text("─" * min(lines[0].cell_len, self.width), "dim"))
        else:
            del lines[:1]
        for line in lines:
            line.rstrip()
        return [part for line in lines for part in (self.wrap(line) if line.cell_len > self.width else [line])]

    def _aligned(self, column: Column) -> tuple[int, Lines]:
        cells = [self.text(cell) if isinstance(cell, str) else cell.copy() for cell in (column.heading, *column.cells)]
        width = max(cell.cell_len for cell in cells)
        for cell in cells:
            cell.align("right" if column.numeric else "left", width)
        return column.spare, cells
