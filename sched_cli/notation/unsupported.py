"""What the field writes and we do not solve, so that an error can name it and need not guess at a slip."""

import re

from sched_cli.model.errors import InputError
from sched_cli.notation.span import MARK, Span

# By a pattern for its spellings in lower case, without spaces, hyphens, underscores, braces or agents:
# what it stands for, and the nearest that we have.
_TOKENS = {
    r"fix[ij]?|set[ij]?|mpt": ("jobs that hold several machines at once", "state the machines as resources, with res"),
    r"s[0-9]+|server": ("a server that does the setups", "s_jk gives setups that need only the machine"),
    r"online.*|nonclairvoyant": ("jobs that are not known ahead", "with r_j, solve gives the best in hindsight"),
    r"con|slk|dif|twk|ppw": ("due dates that the scheduler sets", "give the due dates; d_j=d promises a common one"),
    r"stoch(?:astic)?|rand(?:om)?|fuzzy|robust": ("uncertain data", "give fixed times, such as the expected ones"),
    r"noidle|nmit": ("machines that may not stand idle", "drop it, and machines may wait"),
    r"re?cr?c|recirc(?:ulation)?|reentr(?:y|ant)": ("jobs that return to a machine", "drop it; a route in J may"),
    r"split|lotstreaming|mall(?:eable)?|mold(?:able)?": ("jobs that run on several machines at once", "try pmtn"),
    r"t(?:[ij]|k|jk|jkl|ijk)|transport": ("transport times", "l_jk gives lags between jobs"),
    r"c[ij][jk](?:=.*)?|comm": ("communication delays", "l_jk gives lags that hold on any machines"),
    r"restarts?|nomig(?:ration)?": ("a limit on preemption", "use pmtn, or drop it"),
    r"buffers?|b[ik](?:=.*)?": ("limited buffers", "block allows no buffer, and without it they have no limit"),
    r"nr|nonrenewable": ("resources that are used up", "res gives renewable ones"),
    r"fmls": ("setups between families", "write s_jk, and give setup_times by family"),
    r"mpm|mj\(.*\)": ("machines that can do only some jobs", "write M_j"),
    r"opposingforests?|intervalorder|levelorder|boundedheight|dcgraph": ("a shape of the precedence", "write prec"),
    r"n(?:=|<=).*|n[ij](?:=|<=).*|r[ij]?=.*": ("a promise on the data", "drop it, and the data will tell"),
}
_MACHINES = {
    r"[pqrfjo][0-9m]*[,;]s[0-9]*": _TOKENS[r"s[0-9]+|server"],
    r"[pqrfjo]?mpm[0-9m]*": _TOKENS[r"mpm|mj\(.*\)"],
    r"[pfjo]?mpt[0-9m]*": _TOKENS[r"fix[ij]?|set[ij]?|mpt"],
    r"[xg][0-9m]*": ("a mixed or general shop", "use F, J or O"),
    r"fo[0-9mc]*": ("an open shop with a choice of machines", "use O, or FJ with fixed routes"),
    r"pd[0-9m]*": ("dedicated machines", "write P with M_j"),
    r"mps": ("a project whose activities have modes", "PS takes one mode for each"),
}


def unsupported(span: Span, *, is_alpha: bool = False) -> InputError | None:
    bare = re.sub(r"[-_ {}]", "", re.sub(MARK, "", span.text).lower())
    for pattern, (meaning, cure) in (_MACHINES if is_alpha else _TOKENS).items():
        if re.fullmatch(pattern, bare):
            return span.error(f"'{span.text}' stands for {meaning}, which the notation lacks; {cure}.")
    return None
