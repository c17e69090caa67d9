"""A table or a workbook as an instance."""

from sched_cli.model.errors import Fault, InputError
from sched_cli.readers.document import Document
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.tables.assembly import tables_of_workbook
from sched_cli.readers.tables.records import Table

_NO_PROBLEM = (
    "this is read as a table of jobs, which needs a problem, as in --problem '1||sum C', or a --goal; "
    "an instance file has the keys 'problem:' and 'jobs:', and a benchmark file needs --from"
)


class TableDocument(Document):
    """`content` is the text of a CSV or TSV file, or the bytes of a workbook."""

    def __init__(self, source: str, options: ReadOptions, content: str | bytes) -> None:
        super().__init__(source, options)
        self.content = content

    def load(self, faults: list[Fault]) -> object:
        if self.options.problem is None and self.options.goal is None:
            raise InputError(Fault(_NO_PROBLEM, ("problem",)))
        return {}

    def tables(self, raw: object) -> dict[str, Table]:
        if isinstance(self.content, bytes):
            return tables_of_workbook(self.content, self.source, self.options.sheet)
        return {"jobs": Table(self.content, self.source, self.options.sheet)}
