"""CSV, TSV and XLSX.

Delimited text or a `workbook` gives a `grid` of cells. `layout` finds its headings by a vocabulary (`headings`,
`shop_columns`), `body` sets aside totals and remarks, and the rest are `records`. `jobs` and `operations` make an
instance of those.
"""

from sched_cli.readers.tables.jobs import TableDocument

__all__ = ["TableDocument"]
