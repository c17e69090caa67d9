"""What all figures share: the look, the axes and the lettering."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import matplotlib.style
from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.ft2font import FT2Font

from sched_cli.model.task import Task
from sched_cli.render.scale import Scale
from sched_cli.render.text import plain

INK = "#222222"
GREY = "#777777"

# The first comes with matplotlib. The others supply East Asian letters where they are installed.
_FAMILIES = ("DejaVu Sans", "Noto Sans CJK JP", "Hiragino Sans", "Microsoft YaHei", "Arial Unicode MS")
_WEIGHTS = {"w": "w", "v": "v", "alpha": r"\alpha", "beta": r"\beta"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def paper_style() -> Iterator[None]:
    """Our settings in place of the user's, whose matplotlibrc might hand the text to LaTeX."""
    settings = {
        "font.family": list(_fonts()),
        "font.size": 9,
        "figure.titlesize": 10,
        "figure.constrained_layout.use": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#e6e6e6",
        "hatch.linewidth": 0.6,
        "legend.frameon": False,
        "legend.columnspacing": 1.4,
        "legend.handletextpad": 0.5,
        "savefig.dpi": 200,
        "svg.hashsalt": "schedsolve",
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    }
    with matplotlib.style.context(["default", settings]):
        yield


def lettering(text: str, most: int = 24) -> str:
    """A user's text as matplotlib prints it to the letter: no mathematics, and no character that the fonts lack."""
    text = "".join(letter if _can_print(letter) else ascii(letter)[1:-1] for letter in plain(text))
    clipped = text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"
    return clipped.replace("$", r"\$")


def criterion_label(task: Task, name: str) -> str:
    """The criterion as a paper sets it."""
    criterion = next((criterion for criterion in task.problem.criteria if str(criterion) == name), None)
    agent = criterion.agent or "" if criterion else ""
    if criterion is None or not all(letter.isascii() and letter.isalnum() for letter in agent):
        return lettering(name)
    owner = agent and f"^{{{agent}}}"
    if criterion.quantity in ("TST", "RC"):
        return rf"$\mathrm{{{criterion.quantity}}}{owner}$"
    weight = _WEIGHTS.get(criterion.weight_key) if criterion.weighted else ""
    if weight is None:
        return lettering(name)
    if not criterion.is_sum:
        return rf"${weight} {criterion.quantity}_{{\max}}{owner}$"
    factors = "_j ".join(filter(None, [weight, *criterion.quantity]))
    return rf"$\Sigma\,{factors}_j{owner}$"


def number_label(text: str) -> str:
    """-2e41 as −2×10⁴¹."""
    mantissa, _, exponent = text.replace("-", "−").partition("e")
    power = exponent and "10" + exponent.replace("−", "-").translate(_SUPERSCRIPTS)
    return power if power and mantissa == "1" else "×".join(filter(None, [mantissa, power]))


def mark_axis(axis: Axis, scale: Scale, most: int, title: str) -> None:
    """Ticks for an axis that runs from 0 to 1; fewer where the labels are long."""
    ticks = scale.ticks(most)
    if any(len(tick.label) > 6 for tick in ticks):
        ticks = scale.ticks(most // 2)
    labels = [
        f"{label}\n{context}".strip() if label[0].isalpha() or context else number_label(label)
        for _, label, context in ticks
    ]
    axis.set_ticks([tick.position for tick in ticks], labels)
    axis.set_label_text(title + " (logarithmic)" * scale.logarithmic)


@cache
def _fonts() -> dict[str, FT2Font]:
    installed = set(font_manager.get_font_names())
    return {name: font_manager.get_font(font_manager.findfont(name)) for name in _FAMILIES if name in installed}


def _can_print(letter: str) -> bool:
    return any(font.get_char_index(ord(letter)) for font in _fonts().values())
