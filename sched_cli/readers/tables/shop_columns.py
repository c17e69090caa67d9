"""The columns of a table whose jobs have several times: by machine, along a route, or in a row for each operation."""

import re

from sched_cli.model.problem import Problem
from sched_cli.readers.keys import squeezed
from sched_cli.readers.tables.grid import Grid, looks_numeric
from sched_cli.readers.tables.headings import Claims, JobVocabulary, Slot, forms

ID, TIME, ROUTE, STEP = Slot("id"), Slot("p"), Slot("route"), Slot("step")
MACHINE_HEADING = (
    r"(?:machine|resource|(?:work)?station|workcent(?:er|re)|equipment)(?:s|id|no|nr|number|name)?|m|mc|wc"
)
STEP_HEADING = r"(?:step|op|operation|stage)(?:id|no|nr|number|seq|sequence)?"
_LOOSE_STEP = r"(?:seq|sequence|pos|position|task)(?:id|no|nr|number)?|order"
_LOOSE_ID = r"(?:task|process|no|nr|number|index)?(?:id|name)?"  # beside another id, it counts rows or operations
_JOB_NAME = r"(?:j|job|order|task)\d+"
# A column of numbers with one of these words in its heading is no machine.
_OTHER_NUMBERS = (
    r"(?i)\b(?:total|sum|average|qty|quantity|amount|count|pieces|units|lot|batch|priority|rank|price|cost|value|"
    r"profit|penalty|due|date|start|end|completion|slack|setup|week|year|no|nr|number|id|code|notes?|comments?)\b"
)


class ShopVocabulary(JobVocabulary):
    """A column of machines is read as `route`, be it a list in each cell or one machine in each row."""

    def __init__(self, problem: Problem, is_open: bool = False) -> None:
        super().__init__(problem, is_open)
        if is_open:  # a column of machines is the route
            self.symbols, self.used = self.symbols - {"machines"}, self.used - {"machines"}
        self.used |= {ROUTE.key, STEP.key}

    def meaning(self, heading: str) -> Slot | None:
        return super().meaning(heading) or self.numbered(heading)[0]

    def hint(self, heading: str) -> Slot | None:
        if says(heading, MACHINE_HEADING):
            return ROUTE
        return STEP if says(heading, "step") else super().hint(heading)

    def example(self, key: str) -> str:
        return "p1=…,p2=…" if key == "p" else super().example(key)

    def numbered(self, heading: str) -> tuple[Slot | None, bool]:
        """The slot of p1, route_2, M3 or 'Time on machine 4', and whether the number is that of a machine."""
        for form in forms(heading):
            word, number = _word_and_number(form)
            stem, of_machine = re.subn(r"(?:on)?(?:machine|m)$", "", word)
            key = "p" if stem in ("", "time") else self.key(stem)
            if number is not None and key in ("p", "route"):
                return Slot(key, number), bool(of_machine)
        return None, False

    def revise(self, claims: Claims, grid: Grid, header: int) -> bool:
        headings = grid.rows[header]
        _claim_pairs(claims, headings)
        if TIME in claims:
            self._claim_step(claims, grid, header)
            return False
        # A lone 'Machine 2' may be one name among others.
        return ID in claims and sum(slot.key == "p" for slot in claims) < 2 and self._claim_stages(claims, grid, header)

    def _claim_step(self, claims: Claims, grid: Grid, header: int) -> None:
        """Of several columns that may be the step, one of numbers goes first.

        Without a column of machines, 'Stage' names them. In a flow shop any step does, if no other column could.
        """
        headings, first_rows = grid.rows[header], range(len(grid.rows))[header + 1 : header + 4]
        if ID in claims:
            claims[ID].sort(key=lambda column: ROUTE in claims and says(headings[column], _LOOSE_ID))
        taken = {own[0] for slot, own in claims.items() if slot != STEP}
        spare = [column for column, heading in enumerate(headings) if heading and column not in taken]
        steps = [c for pattern in (STEP_HEADING, _LOOSE_STEP) for c in spare if says(headings[c], pattern)]
        stage = STEP_HEADING if self.problem.environment == "F" and len(spare) == 1 else "stage"
        if ROUTE not in claims and (stages := [column for column in steps if says(headings[column], stage)]):
            claims[ROUTE] = stages
            steps = [column for column in steps if column not in stages]
        numbered = [column for column in steps if any(looks_numeric(grid.cell(row, column)) for row in first_rows)]
        if steps:
            claims.setdefault(STEP, (numbered or steps)[:1])

    def _claim_stages(self, claims: Claims, grid: Grid, header: int) -> bool:
        """Where no heading gives times, the columns of numbers that mean nothing else are named machines."""
        headings, below = grid.rows[header], range(header + 1, len(grid.rows))
        if {"A", "B"} <= {*headings}:  # Then D is a machine too, and no due date.
            for slot, own in list(claims.items()):
                if slot.key not in self.used and re.fullmatch("[A-Z]", headings[own[0]]):
                    del claims[slot]
        taken = {column for slot, own in claims.items() if slot.key != "p" for column in own}
        stages = [
            column
            for column, heading in enumerate(headings)
            if column not in taken and squeezed(heading) and not looks_numeric(heading)
            if not re.search(_OTHER_NUMBERS, heading.replace("_", " "))
            if any(looks_numeric(grid.cell(row, column)) for row in below)
        ]
        if len(stages) < 2 or any(says(headings[column], _JOB_NAME) for column in stages):
            return False
        for slot in [slot for slot in claims if slot.key == "p"]:
            del claims[slot]
        claims |= {Slot("p", number): [column] for number, column in enumerate(stages, 1)}
        return True


def says(heading: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, squeezed(form)) for form in forms(heading))


def _word_and_number(heading: str) -> tuple[str, int | None]:
    """'Time 2' and 'Op 2 time' are both ('time', 2)."""
    text = re.sub(r"^(?:operation|op|step)(\d+)(\D+)$", r"\2\1", squeezed(heading))
    numbered = re.fullmatch(r"(\D+)(\d{1,5})", text, re.ASCII)
    return (numbered[1], int(numbered[2])) if numbered else (text, None)


def _claim_pairs(claims: Claims, headings: list[str]) -> None:
    """Beside 'Time 1', 'Machine 1' holds a machine and not a time. The pairs may also go without numbers."""
    for column, heading in enumerate(headings):
        word, number = _word_and_number(heading)
        times = [other for other in claims.get(Slot("p", number), ()) if other != column]
        if times and number is not None and re.fullmatch(MACHINE_HEADING, word):
            claims[Slot("p", number)], claims[Slot("route", number)] = times, [column]
    times = claims.get(TIME, [])
    if len(times) == len(claims.get(ROUTE, ())) > 1 and len({headings[column] for column in times}) == 1:
        for slot in (TIME, ROUTE):
            claims |= {Slot(slot.key, number): [column] for number, column in enumerate(claims.pop(slot), 1)}
