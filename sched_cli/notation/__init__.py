"""The α|β|γ notation: text to a Problem, and back."""

from sched_cli.notation.meaning import refuse_continuum
from sched_cli.notation.parser import parse, parse_criterion
from sched_cli.notation.printer import canonical, formula_text

__all__ = ["canonical", "formula_text", "parse", "parse_criterion", "refuse_continuum"]
