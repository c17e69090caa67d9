"""The constraints of the β field. Each lives in one module: its token, its data, its meaning and how to draw it.

The notation, the schema, the readers, binding, `explain` and `generate` all go by the list here.
"""

from sched_cli.model.features.batches import Batched
from sched_cli.model.features.breaks import Breaks, ResumableBreaks
from sched_cli.model.features.changeovers import SequenceSetups
from sched_cli.model.features.constraint import Constraint
from sched_cli.model.features.eligibility import Eligibility
from sched_cli.model.features.flexible import FlexibleFlowShop, FlexibleJobShop
from sched_cli.model.features.flow import Blocking, NoWait, Permutation
from sched_cli.model.features.groups import GroupTechnology
from sched_cli.model.features.precedence import Lags, Precedence
from sched_cli.model.features.preemption import Preemption
from sched_cli.model.features.rejection import Rejection
from sched_cli.model.features.resources import Resources
from sched_cli.model.features.windows import Deadlines, Delivery, Releases
from sched_cli.model.problem import Problem

# They are bound and drawn in this order, and printed in it within each section.
CONSTRAINTS: list[Constraint] = [
    FlexibleFlowShop(),
    FlexibleJobShop(),
    Batched(),
    GroupTechnology(),
    Permutation(),
    NoWait(),
    Blocking(),
    Eligibility(),
    SequenceSetups(),
    Releases(),
    Deadlines(),
    Delivery(),
    Breaks(),
    ResumableBreaks(),
    Preemption(),
    Precedence(),
    Lags(),
    Resources(),
    Rejection(),
]


def constraints_of(problem: Problem) -> list[Constraint]:
    return [constraint for constraint in CONSTRAINTS if constraint.is_in(problem)]
