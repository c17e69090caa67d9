"""The constraints of the β field. Each lives in one module: its token, its data, its meaning and how to draw it.

The notation, the schema, the readers, binding, `explain` and `generate` all go by the list here.
"""

from sched_cli.model.features.batches import Batched
from sched_cli.model.features.constraint import Constraint
from sched_cli.model.features.eligibility import Eligibility
from sched_cli.model.features.groups import GroupTechnology
from sched_cli.model.features.precedence import Precedence
from sched_cli.model.features.preemption import Preemption
from sched_cli.model.features.windows import Deadlines, Delivery, Releases
from sched_cli.model.problem import Problem

# They are printed, bound and drawn in this order.
CONSTRAINTS: list[Constraint] = [
    Batched(),
    GroupTechnology(),
    Releases(),
    Deadlines(),
    Delivery(),
    Eligibility(),
    Preemption(),
    Precedence(),
]


def constraints_of(problem: Problem) -> list[Constraint]:
    return [constraint for constraint in CONSTRAINTS if constraint.is_in(problem)]
