"""An instance as its file states it, under the canonical keys. `binding` joins it to its problem."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, WithJsonSchema

from sched_cli.model.machine_labels import MachineLabel
from sched_cli.model.numbers import Number, rounded_text
from sched_cli.model.typed_numbers import long_number, typed_number

Points = tuple[tuple[Number, Number], ...]
TimeList = tuple[Number | None, ...]  # None where the job skips the machine
_Value = TypeVar("_Value")
_LISTS = (list, tuple)
_NO_TIME = (None, "-", "~", "null", "Null", "NULL")  # YAML's words arrive as text
_SHORT = 2**60  # a time below this needs no look at its digits


def read_nonnegative(value: object) -> Number:
    if (number := typed_number(value)).as_integer_ratio()[0] < 0:  # Comparing a Fraction takes five times as long.
        raise ValueError(f"{rounded_text(number)} is negative; give 0 or more")
    return number


def read_positive(value: object) -> Number:
    if (number := typed_number(value)) <= 0:
        raise ValueError(f"{rounded_text(number)} is not positive; give more than 0")
    return number


def read_count(value: object) -> int:
    if not isinstance(number := read_positive(value), int):
        raise ValueError(f"{rounded_text(number)} is not a whole number; give 1, 2, 3, …")
    return number


def read_text(value: object) -> str:
    if type(value) is str and value:
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise ValueError("expected a name, such as A or J1")
    return str(value)


def _names(value: object) -> tuple[str, ...]:
    if type(value) is str and value:
        return (value,)
    return tuple(map(read_text, value)) if isinstance(value, _LISTS) else (read_text(value),)


def _machines(value: object) -> int | tuple[str, ...]:
    if not isinstance(value, _LISTS):
        return read_count(value)
    names = _names(value)
    if not names or len(set(names)) < len(names):
        raise ValueError("expected the number of machines, or a different name for each, as in [saw, lathe]")
    return names


def machine_label(value: object) -> MachineLabel:
    """A whole number as such, and any other text as it is written. Raises ValueError."""
    if isinstance(value, str) and value:
        return int(value) if re.fullmatch(r"0|[1-9][0-9]{0,8}", value) else value
    return 0 if value == 0 and value is not False else read_count(value)


def _times(value: object) -> Number | TimeList:
    if type(value) is int and 0 <= value < _SHORT:
        return value
    if not isinstance(value, _LISTS):
        return read_nonnegative(value)
    return tuple([None if time in _NO_TIME else read_nonnegative(time) for time in value])


def _points(value: object) -> Points:
    pairs = value if isinstance(value, _LISTS) else ()
    if not pairs or not all(isinstance(pair, _LISTS) and len(pair) == 2 for pair in pairs):
        raise ValueError("a cost function is a list of [time, cost] points, such as [[0, 0], [10, 0], [12, 5]]")
    points = tuple((typed_number(time), typed_number(cost)) for time, cost in pairs)
    if any(later[0] < earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(points)):
        raise ValueError("times and costs must not decrease from one point to the next; put the points in order")
    return points


def _arc(value: object) -> tuple[str, str] | tuple[str, str, Number]:
    if not isinstance(value, _LISTS) or len(value) not in (2, 3):
        raise ValueError("expected pairs of job ids, such as [[a, b], [a, c]], or with a lag, [[a, b, 2]]")
    before, after = map(read_text, value[:2])
    return (before, after, read_nonnegative(value[2])) if value[2:] else (before, after)


def _one_or_map(read: Callable[[object], _Value]) -> Callable[[object], _Value | dict[str, _Value]]:
    def validate(value: object) -> _Value | dict[str, _Value]:
        return {read_text(key): read(item) for key, item in value.items()} if isinstance(value, dict) else read(value)

    return validate


def list_of(schema: Mapping[str, object]) -> dict[str, object]:
    return {"type": "array", "items": schema}


def _or_map(schema: Mapping[str, object]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [schema, {"type": "object", "additionalProperties": schema}]})


def _or_list(schema: Mapping[str, object]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [schema, list_of(schema)]})


def _in_full(value: Number) -> Number | str:
    """Decimal writes integers of any length; str stops at 4,300 digits."""
    if isinstance(value, Fraction) and value.denominator > 1:
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    return value


SCALAR = {"type": ["number", "string"]}
_COUNT = {"type": "integer", "minimum": 1}
# Without it pydantic writes a Fraction twice over, and warns that the first pass has made it a string.
_AS_IS = PlainSerializer(lambda value: value, return_type=Any)
_IN_FULL = PlainSerializer(_in_full, return_type=Any)

# The types of fields. A number in a result is Exact; one in an instance is a Datum, or one of its narrower kinds.
Exact = Annotated[Number, PlainValidator(long_number), _IN_FULL, WithJsonSchema(SCALAR)]
Datum = Annotated[Number, PlainValidator(typed_number), _AS_IS, WithJsonSchema(SCALAR)]
NonNegative = Annotated[Number, PlainValidator(read_nonnegative), _AS_IS, WithJsonSchema(SCALAR)]
Positive = Annotated[Number, PlainValidator(read_positive), _AS_IS, WithJsonSchema(SCALAR)]
Count = Annotated[int, PlainValidator(read_count), WithJsonSchema(_COUNT)]
Name = Annotated[str, PlainValidator(read_text), WithJsonSchema(SCALAR)]
Names = Annotated[tuple[str, ...], PlainValidator(_names), _or_list(SCALAR)]
Machine = Annotated[MachineLabel, PlainValidator(machine_label), _AS_IS, WithJsonSchema(SCALAR)]
CountOrNames = Annotated[
    int | tuple[str, ...], PlainValidator(_machines), _AS_IS, WithJsonSchema({"anyOf": [_COUNT, list_of(SCALAR)]})
]
Arc = Annotated[
    tuple[str, str] | tuple[str, str, Number],
    PlainValidator(_arc),
    _AS_IS,
    WithJsonSchema({**list_of(SCALAR), "minItems": 2, "maxItems": 3}),
]
TimeOrList = Annotated[
    Number | TimeList, PlainValidator(_times), _AS_IS, _or_list({"type": ["number", "string", "null"]})
]
DatumOrMap = Annotated[Number | dict[str, Number], PlainValidator(_one_or_map(typed_number)), _AS_IS, _or_map(SCALAR)]
NonNegativeOrMap = Annotated[
    Number | dict[str, Number], PlainValidator(_one_or_map(read_nonnegative)), _AS_IS, _or_map(SCALAR)
]
PointsOrMap = Annotated[
    Points | dict[str, Points], PlainValidator(_one_or_map(_points)), _AS_IS, _or_map(list_of(list_of(SCALAR)))
]


class Job(BaseModel):
    """One job. Any other key is the value of a symbol in a formula: `alpha` for `alpha_j`."""

    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)

    id: Name | None = Field(None, description="The job's name; J1, J2, … by position if left out.")
    agent: Names = Field((), description="The agent or agents that own the job.")
    p: TimeOrList | None = Field(None, description="Processing time; for R, F and O by machine, for J along the route.")
    r: Datum | None = Field(None, description="Release date, for r_j.")
    deadline: Datum | None = Field(None, description="Hard deadline, for deadline_j.")
    d: DatumOrMap | None = Field(None, description="Due date, or one for each agent.")
    w: NonNegativeOrMap | None = Field(None, description="Weight, or one for each agent.")
    f: PointsOrMap | None = Field(None, description="Cost by completion time, as [time, cost] points.")
    family: Name | None = Field(None, description="The job's family, for families and GT.")
    size: NonNegative | None = Field(None, description="Room taken in a batch, for size_j.")
    route: tuple[Machine, ...] | None = Field(None, description="The machines to visit, by name or from 1, for J.")
    c: NonNegative | None = Field(None, description="Cost of a unit of compression, for x_j.")
    p_min: NonNegative | None = Field(None, description="The shortest processing time, for x_j.")

    def value(self, key: str, agent: str | None = None) -> Any:
        """The job's datum under any key, as this agent sees it; None if there is no such datum."""
        fields = self.__dict__
        found = fields[key] if key in fields else (self.__pydantic_extra__ or {}).get(key)
        if not isinstance(found, dict):
            return found
        if agent is not None:
            return found.get(agent)
        first = next(iter(found.values()), None)
        return first if all(other == first for other in found.values()) else None


_JOB_FIELDS = frozenset(Job.model_fields)


class Instance(BaseModel):
    """A problem string and the values of its symbols."""

    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)

    format: Literal[1] = Field(1, description="The version of the file format.")
    name: Name | None = Field(None, description="What results call this instance.")
    description: str | None = Field(None, description="Free text.")
    problem: str = Field(description="The α|β|γ string, such as 1|CO, Lmax^B<=Q|sum C^A.")
    parameters: dict[Name, Datum] = Field(
        default_factory=dict, description="Values of the string's bare symbols, such as Q."
    )
    machines: CountOrNames | None = Field(None, description="The machines' names, or their number if α lacks it.")
    speeds: tuple[Positive, ...] | None = Field(None, description="One speed for each machine, for Q.")
    start: NonNegative = Field(0, description="When the machines become available.")
    capacity: Positive | None = Field(None, description="The batch capacity, for b<n.")
    setup: NonNegativeOrMap | None = Field(None, description="Time before each batch or group; by family or agent.")
    families: dict[Name, dict[str, Datum]] = Field(
        default_factory=dict, description="Each family's values for a setup formula."
    )
    precedence: tuple[Arc, ...] = Field((), description="Pairs [before, after] of job ids, for prec; l_jk adds a lag.")
    jobs: list[Job] = Field(description="The jobs.")

    def values(self, key: str, jobs: Iterable[int], agent: str | None = None) -> list[Any]:
        """`Job.value` for many jobs, given by their indices."""
        own = self.jobs
        if key in _JOB_FIELDS:
            found = [own[job].__dict__[key] for job in jobs]
            if dict not in set(map(type, found)):
                return found
        return [own[job].value(key, agent) for job in jobs]

    @property
    def machine_names(self) -> tuple[str, ...]:
        """Empty if the machines are only numbered."""
        return self.machines if isinstance(self.machines, tuple) else ()

    @property
    def job_ids(self) -> list[str]:
        return [job.id or f"J{position}" for position, job in enumerate(self.jobs, 1)]
