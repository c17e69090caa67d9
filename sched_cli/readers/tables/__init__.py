"""CSV, TSV and XLSX: find the headings, settle the columns, set aside what is no job, and read the cells."""

from sched_cli.readers.tables.jobs import TableDocument

__all__ = ["TableDocument"]
