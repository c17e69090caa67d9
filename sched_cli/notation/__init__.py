"""The α|β|γ notation: text to a Problem, and back.

`spelling` brings LaTeX and Unicode to plain text, whose parts are each a `span`. The `parser` cuts it into fields;
`characteristics` reads β, `criteria` reads γ, and both use `formulas` and `scripts`. `assembly` joins the tokens, and
`meaning` refuses what makes no sense. The `printer` goes back.
"""

from sched_cli.notation.meaning import refuse_continuum
from sched_cli.notation.parser import parse, parse_criterion
from sched_cli.notation.printer import canonical, formula_text

__all__ = ["canonical", "formula_text", "parse", "parse_criterion", "refuse_continuum"]
