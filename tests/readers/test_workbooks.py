import datetime
import io
import zipfile
from fractions import Fraction

import openpyxl

from sched_cli.readers.tables import workbook

LMAX = {"problem": "1||Lmax"}
JOBS = [["Job", "p", "d"], ["007", 0.1 + 0.2, 1.2], [2, "2,5", 1.125]]
CLEAN = [("007", Fraction(3, 10), Fraction(6, 5)), ("2", Fraction(5, 2), Fraction(9, 8))]


def saved(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def rewritten(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new))
    return target.getvalue()


def test_numbers_are_what_the_spreadsheet_shows(files):
    assert files.jobs("w.xlsx", saved(Plan=JOBS), **LMAX) == CLEAN


def test_a_workbook_is_known_by_its_content(files):
    assert files.jobs("w.csv", saved(Plan=JOBS), **LMAX) == CLEAN


def test_jobs_across_the_top_below_a_title(files):
    assert files.jobs("w.xlsx", saved(Plan=[["Week 3"], [], *zip(*JOBS)]), **LMAX) == CLEAN


def test_the_first_sheet_with_jobs_is_read_and_the_others_are_named(files):
    content = saved(Cover=[["Plan for March"]], Plan=JOBS, Old=[["p", "d"], [1, 2]])
    assert files.jobs("w.xlsx", content, **LMAX) == CLEAN
    assert "not 'Old'; --sheet" in files.notes
    assert files.jobs("w.xlsx", content, sheet="old", **LMAX) == [(None, 1, 2)]
    assert "Did you mean 'Plan'" in files.error("w.xlsx", content, sheet="Plans", **LMAX)


def test_dates_and_clock_times_ask_for_a_unit(files):
    message = files.error("w.xlsx", saved(Plan=[["p", "d"], [datetime.time(1, 30), datetime.date(2025, 3, 1)]]), **LMAX)
    assert "sheet 'Plan', row 2" in message
    assert "--set unit=" in message


def test_a_formula_counts_by_its_saved_value(files):
    content = saved(Plan=[["p", "d"], [1, 2], ["=A2+1", 5]])
    assert "value was not saved" in files.error("w.xlsx", content, **LMAX)
    computed = rewritten(content, b"</f><v />", b"</f><v>2</v>")
    assert files.jobs("w.xlsx", computed, "p", **LMAX) == [(1,), (2,)]


def test_a_stored_zero_counts_only_if_the_workbook_was_computed(files):
    never_computed = rewritten(saved(Plan=[["p", "d"], [1, "=A2*4"]]), b"</f><v />", b"</f><v>0</v>")
    assert "row 2, column 2: d: the cell holds a formula" in files.error("w.xlsx", never_computed, **LMAX)
    computed = saved(lambda book: setattr(book.calculation, "fullCalcOnLoad", False), Plan=[["p", "d"], [1, "=A2-1"]])
    assert files.jobs("w.xlsx", rewritten(computed, b"</f><v />", b"</f><v>0</v>"), "d", **LMAX) == [(0,)]


def test_a_formula_for_the_totals_is_no_job(files):
    assert files.jobs("w.xlsx", saved(Plan=[*JOBS, ["Total", "=SUM(B2:B3)"]]), **LMAX) == CLEAN


def test_a_merged_cell_holds_for_each_of_its_rows(files):
    content = saved(lambda book: book["Plan"].merge_cells("B2:B3"), Plan=[["p", "d"], [1, 9], [2], [3, 4]])
    assert files.jobs("w.xlsx", content, "d", **LMAX) == [(9,), (9,), (4,)]


def test_hidden_rows_are_read_with_a_note(files):
    content = saved(lambda book: setattr(book["Plan"].row_dimensions[2], "hidden", True), Plan=JOBS)
    assert files.jobs("w.xlsx", content, **LMAX) == CLEAN
    assert "hides" in files.notes


def test_a_wrong_stated_size_loses_no_job(files):
    assert files.jobs("w.xlsx", rewritten(saved(Plan=JOBS), b'ref="A1:C3"', b'ref="A1"'), **LMAX) == CLEAN


def test_a_damaged_workbook(files):
    assert "damaged" in files.error("w.xlsx", saved(Plan=JOBS)[:900], **LMAX)
    assert "damaged" in files.error("w.xlsx", rewritten(saved(Plan=JOBS), b"</sheetData>", b""), **LMAX)


def test_a_workbook_past_the_limits(files, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_TABLE_CELLS", 5)
    assert "more cells than the limit" in files.error("w.xlsx", saved(Plan=JOBS), **LMAX)
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_BYTES", 1000)
    assert "unpacked" in files.error("w.xlsx", saved(Plan=JOBS), **LMAX)
