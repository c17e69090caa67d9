"""CSV, TSV and XLSX.

Delimited text or a `workbook` gives a `grid` of cells. `layout` finds its headings by a vocabulary (`headings`,
`shop_columns`), `body` sets aside totals and remarks, and the rest are `records`. `jobs` and `operations` make jobs of
those, `plant` reads the other tables, and `assembly` joins them all.
"""
