from fractions import Fraction

import pytest

LMAX = {"problem": "1||Lmax"}
CLEAN = [("Säge", Fraction(5, 2), 1200), ("007", 4, 9), ("weld", 1, 3)]
ROWS = "Säge,2.5,1200\n007,4,9\nweld,1,3\n"
TEXT = "Job,p,d\n" + ROWS

ORDINARY = {
    "clean": TEXT,
    "byte-order-mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16-without-mark": TEXT.encode("utf-16-le"),
    "windows-1252": TEXT.encode("cp1252"),
    "carriage-returns": TEXT.replace("\n", "\r"),
    "semicolons-and-decimal-commas": "Job;p;d\nSäge;2,5;1200\n007;4;9\nweld;1;3\n",
    "thousands-points": "Job;p;d\nSäge;2,5;1.200\n007;4;9\nweld;1;3\n",
    "thousands-commas": 'Job,p,d\nSäge,2.5,"1,200"\n007,4,9\nweld,1,3\n',
    "thousands-spaces": "Job;p;d\nSäge;2,5;1\xa0200\n007;4;9\nweld;1;3\n",
    "quoted-decimal-commas": 'Job,p,d\nSäge,"2,5",1200\n007,4,9\nweld,1,3\n',
    "stated-separator": "sep=;\n" + TEXT.replace(",", ";"),
    "spaces": TEXT.replace(",", " "),
    "aligned": "Job    Processing time  Due date\nSäge   2.5   1200\n007    4     9\nweld   1     3\n",
    "markdown": "```\n| Job | p | d |\n|---|--:|--:|\n| Säge | 2.5 | 1200 |\n| 007 | 4 | 9 |\n| weld | 1 | 3 |\n```\n",
    "title": "Plan: week 12\nDuration,40\n\n" + TEXT,
    "empty-rows-and-columns": ",,,\n,Job,p,d\n,Säge,2.5,1200\n,,,\n,007,4,9\n\n,weld,1,3\n",
    "units-in-headings": "JOB ID,Processing time (h),due_date_hours\n" + ROWS,
    "units-in-a-row": "Job,p,d\n,h,[h]\n" + ROWS,
    "headings-on-two-rows": "Job,Processing,Due\n,time,date\n" + ROWS,
    "symbols-beside-other-words": "Name,Dauer (p_j),Termin dj\n" + ROWS,
    "unit-for-time": "Order,Hours,Due\n" + ROWS,
    "deadline-for-due-date": "Task,Duration,Deadline\n" + ROWS,
    "spare-columns": "Job,Note,p,d,Release,C\nSäge,x,2.5,1200,2024-01-02,1\n007,,4,9,,2\nweld,,1,3,,3\n",
    "list-beside-the-jobs": "Job,p,d,,Shifts\n" + ROWS + ",,,,late\n",
    "jobs-across": "Job,Säge,007,weld,Total\np,2.5,4,1,7.5\nd,1200,9,3,\n",
    "repeated-headings": TEXT.replace("weld", "Job,p,d\nweld"),
    "totals": TEXT + "Total,7.5,1212\nAverage,2.5,404\nMax,4,1200\n",
    "totals-first": "Job,p,d\nTOTAL:,7.5,\n" + ROWS,
    "subtotals": "Job,p,d\nSäge,2.5,1200\n007,4,9\nSubtotal,6.5,\nweld,1,3\nSubtotal,1,\nGrand total,7.5,\n",
    "totals-with-more-words": TEXT + "Total hours,7.5,\n",
    "totals-without-a-label": TEXT + ",7.5,1212\n",
    "footer": TEXT + "\nExported from the planning system\n",
    "comment": TEXT.replace("weld", "# the rush job\nweld"),
}

DOUBTFUL = {
    "comma-before-three-digits": ('Job,p,d\na,"1,200",5\n', "line 2, column 2", "write 1200 or 1.2000"),
    "point-before-three-digits": ("Job;p;d\na;1.250;5\n", "line 2, column 2", "thousands or decimals"),
    "thousands-among-whole-numbers": ("Job\tp\td\na\t950\t5\nb\t1.200\t5\n", "line 3", "thousands or decimals"),
    "unquoted-decimal-comma": ("Job,p,d\na,1,5\nb,2,5,7\n", "line 3", "decimal comma"),
    "decimal-comma-before-an-empty-cell": ("Job,p,d,note\na,1,5,\nb,2,5,7,\n", "line 3", "decimal comma"),
    "decimal-comma-across": ("Job,a,b\np,2,5,3\nd,4,5\n", "column 4", "decimal comma"),
    "calendar-date": ("Job,p,d\na,1,2024-03-01\n", "line 2, column 3", "--set unit="),
    "month-and-day": ("Job,p,Due date\na,1,11/30\n", "line 2, column 3", "calendar date"),
    "day-and-month": ("Job;p;Deadline\na;1;4\nb;1;30/11\n", "line 3, column 3", "calendar date"),
    "day-and-month-with-a-point": ("Job,p,Due\na,1,05.03\n", "line 2, column 3", "calendar date"),
    "date-without-separators": ("Job,p,Due date\na,1,20251130\n", "line 2, column 3", "calendar date"),
    "rows-of-operations": ("Order,Step,p,d\nx,1,2,9\nx,2,3,9\n", "'Order' repeats", "write F, J or O"),
    "clock-time": ("Job,p,d\na,1:30,5\n", "line 2, column 2", "--set unit="),
    "spreadsheet-error": ("p,d\n1,2\n#DIV/0!,#N/A\n", "line 3", "'#DIV/0!' is not a number"),
    "empty-cell": ("Job,p,d\na,1,5\nb,,5\n", "line 3", "missing for job b"),
    "first-job-with-marks": ("Job,p,d\na,?,?\nb,1,5\n", "line 2", "not a number"),
    "last-job-without-values": ("Job,p,d\na,1,5\nPaint door,,\n", "line 3", "missing for job Paint door"),
    "stale-totals": (TEXT + "Total,9,\n", "line 5", "row of totals"),
    "totals-in-another-language": ("Job,p,d\nJ1,1,2\nJ2,2,2\nJ3,4,5\nYhteensä,7,9\n", "line 5", "sum of the rows"),
    "figure-below-the-jobs": ("Job,p,d\nJ1,1,2\nJ2,2,2\n\nMachines,2,2\n", "line 5", "may be no job"),
    "commented-out-job": (TEXT + "#old,4,4\n", "line 5", "commented out"),
    "stray-quote": ('Job,p,d\n"a,1,5\nb,2,5\nc",3,5\n', "line 2", "quote"),
    "two-units": ("Job,Duration (min),Due (days)\na,30,2\n", "t.csv", "one unit"),
    "two-columns-for-a-key": ("Job,p,Duration,d\na,1,2,3\n", "given twice", "--columns p=2"),
    "no-headings": ("4,5\n6,7\n", "no headings", "--columns"),
    "unknown-headings": ("Auftrag,Zeit,Termin\na,1,2\n", "'Zeit'", "--columns"),
    "repeated-id": (TEXT + "weld,2,2\n", "line 5", "weld is repeated"),
    "no-jobs": ("Job,p,d\n", "t.csv", "no jobs"),
    "other-code-page": ("Job,p,d\nСварка,1,2\n".encode("cp1251"), "line 2", "--encoding"),
    "old-workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "t.csv", "save it as .xlsx"),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_table_reads_as_the_clean_one(files, kind):
    assert files.jobs("t.csv", ORDINARY[kind], **LMAX) == CLEAN


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubtful_table_is_refused_with_place_and_cure(files, kind):
    content, *words = DOUBTFUL[kind]
    message = files.error("t.csv", content, **LMAX)
    assert all(word in message for word in words), message


def test_it_says_how_the_columns_were_read_and_what_was_skipped(files):
    files.task("t.csv", "Job,Colour,p,d\na,red,1,2\nb,blue,2,2\nTotal,,3,\n", **LMAX)
    assert "id from 'Job', p from 'p', d from 'd'; ignored 'Colour'" in files.notes
    assert "skipped totals in line 4" in files.notes


@pytest.mark.parametrize("content", ["p,d\n4,5\n2,9\n6,14\n", "Job,p,d\nsaw,4,5\nweld,2,9\nYhteensä,6,14\n"])
def test_a_last_row_that_may_add_up_by_chance_is_a_job_with_a_note(files, content):
    assert len(files.jobs("t.csv", content, **LMAX)) == 3
    assert "line 4 is read as a job, though it is the sum" in files.notes
    files.task("t.csv", content.replace("14", "13"), **LMAX)
    assert "sum" not in files.notes


def test_a_table_is_known_by_its_content(files):
    assert files.jobs("export", ORDINARY["title"], **LMAX) == CLEAN
    assert "--problem" in files.error("export", TEXT)


def test_the_encoding_option_settles_a_code_page(files):
    assert files.jobs("t.csv", DOUBTFUL["other-code-page"][0], encoding="cp1251", **LMAX) == [("Сварка", 1, 2)]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("Auftrag;Zeit (h);Termin\nx;2,5;3\ny;1;4\n", {"p": "zeit", "d": "Termin"}),
        ("Plan\nAuftrag;Zeit;Termin\nx;2,5;3\ny;1;4\n", {"p": "2", "d": "3"}),
        ("x;2,5;3\ny;1;4\n", {"p": "2", "due": "3"}),
        ("p,d,Real time\n9,3,2.5\n9,4,1\n", {"p": "Real time"}),
        ("Duration (min),Due (h)\n2.5,3\n1,4\n", {"p": "1", "d": "2"}),
    ],
)
def test_the_columns_option_settles_what_headings_do_not(files, content, columns):
    assert files.jobs("t.csv", content, "p d", columns=columns, **LMAX) == [(Fraction(5, 2), 3), (1, 4)]


@pytest.mark.parametrize(
    ("content", "columns", "words"),
    [
        ("Zeit,d\n1,2\n", {"p": "Zeiten"}, "Did you mean 'Zeit'"),
        ("Zeit,d\n1,2\n", {"p": "7"}, "from 1 to 2"),
        ("Zeit,d\n1,2\n", {"zeit": "1"}, "no key"),
        ("2\n4,5\n6,7\n", {"p": "1", "d": "2"}, "2 cells"),
        ("4x,5x\n6,7\n", {"p": "1", "d": "2"}, "not a number"),
    ],
)
def test_wrong_columns_are_explained(files, content, columns, words):
    assert words in files.error("t.csv", content, columns=columns, **LMAX)


def test_jobs_named_like_keys_do_not_turn_the_table(files):
    letters = "ABCDEFGHIJKLMNOPQ"
    upright = "Job,p,d\n" + "".join(f"{letter},1,2\n" for letter in letters)
    across = f"Job,{','.join(letters)}\np{',1' * 17}\nd{',2' * 17}\n"
    for content in (upright, across):
        assert files.jobs("t.csv", content, **LMAX) == [(letter, 1, 2) for letter in letters]


def test_a_job_may_have_total_in_its_name(files):
    assert len(files.jobs("t.csv", "Job,p,d\na,4,4\nTotal rebuild,4,4\nb,1,1\n", **LMAX)) == 3


def test_one_column_of_decimal_commas(files):
    assert files.jobs("t.csv", "p\n2,5\n1\n3,5\n", "p", problem="1||Cmax") == [(2.5,), (1,), (3.5,)]


def test_agents_and_their_own_due_dates(files):
    content = 'agent,p,d^A,Due date (B)\nA,1,5,\n"A, B",2,6,7\nB,3,-,8\n'
    found = files.jobs("t.csv", content, "agent d", problem="1|ND, Lmax^B<=Q|Lmax^A", settings={"Q": "3"})
    assert found == [(("A",), {"A": 5}), (("A", "B"), {"A": 6, "B": 7}), (("B",), {"B": 8})]


def test_times_by_machine_and_along_a_route(files):
    assert files.jobs("t.csv", "Job,M2,Machine 1\na,1,2\n", "p", problem="F2||Cmax") == [((2, 1),)]
    assert files.jobs("t.csv", "p;route\n3 4,5;M2-M1\n", "p route", problem="J2||Cmax") == [((3, 4.5), (2, 1))]
    assert files.jobs("t.csv", "Job,p1,p2,p3\na,,2,3\n", "p", problem="F||Cmax") == [((None, 2, 3),)]
    assert "does not visit" in files.notes


def test_formula_symbols_predecessors_and_settings(files):
    content = "Job,α_j,Predecessors\na,1,-\nb,2,a\nc,3,a b\n"
    task = files.task("t.csv", content, problem="1|prec, p_j=alpha_j t|Cmax", settings={"start": "2"})
    assert (task.times.rate, task.precedence, task.start) == ([1, 2, 3], [(0, 1), (0, 2), (1, 2)], 2)


@pytest.mark.parametrize("heading", ["Dependencies", "Prerequisites", "Immediate predecessors"])
def test_other_words_for_predecessors(files, heading):
    assert files.task("t.csv", f"Job,p,{heading}\nx,1,\ny,2,x\n", problem="1|prec|Cmax").precedence == [(0, 1)]


def test_missing_predecessors_ask_for_their_column(files):
    content = "Job,p,Vorher\nx,1,\ny,2,x\n"
    assert "--columns predecessors=" in files.error("t.csv", content, problem="1|prec|Cmax")
    assert files.task("t.csv", content, problem="1|prec|Cmax", columns={"predecessors": "3"}).precedence == [(0, 1)]
    assert files.task("t.csv", content, problem="1|prec|Cmax", settings={"precedence": "[]"}).precedence == []


@pytest.mark.parametrize("heading", ["d", "Due (h)"])
def test_a_fraction_is_no_date_under_a_symbol_or_a_unit(files, heading):
    assert files.jobs("t.csv", f"p,{heading}\n1,7/2\n", "d", **LMAX) == [(Fraction(7, 2),)]


def test_a_date_under_a_long_key_is_no_fraction(files):
    assert "calendar date" in files.error("i.yaml", "problem: 1||Lmax\njobs: [{p: 1, due_date: 11/30}]")


def test_a_table_begins_at_the_first_of_its_repeated_headings(files):
    assert "line 2: the row has 3 cells" in files.error("t.csv", "p,d\n1,2,5\np,d\n3,4\n", **LMAX)


def test_a_release_date_that_the_problem_ignores_gives_a_warning(files):
    assert "r_j" in files.task("t.csv", "p,d,release\n1,2,3\n", **LMAX).warnings[0]
