"""The text formats of public benchmark libraries, and how each is known by its content."""

import re
from itertools import pairwise, takewhile

from sched_cli.model.errors import InputError
from sched_cli.readers.benchmarks import jobs, shops
from sched_cli.readers.benchmarks.listing import Listing
from sched_cli.readers.document import DataDocument
from sched_cli.readers.options import ReadOptions

_READERS = {
    "orlib-wt": jobs.weighted_tardiness,
    "orlib-sch": jobs.common_due_date,
    "wtsds": jobs.tardiness_with_setups,
    "vallada": jobs.unrelated_with_setups,
    "psplib": jobs.project,
    "jsplib": shops.jsplib,
    "taillard": shops.taillard,
    "fjs": shops.flexible_job_shop,
}
_MARKS = {
    "psplib": r"jobs \(incl\. supersource",
    "wtsds": r"Begin (?:Problem Specification|Generator Param)",
    "taillard": r"(?im)^[ \t]*\d+[ \t,;]+\d[\d \t,;]*\n\s*(?:processing )?times[ \t:,;]*$",
    "vallada": r"\A\s*\d+[ \t]+(\d+)(?:[ \t]+\d+)?[ \t]*\n\s*\1[ \t]*\n\s*0[ \t]+\d+[ \t]+1[ \t]",
    "orlib-sch": r"\A(?:\s*\d+[ \t]*\n){2}\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n",
}
_FLEXIBLE_OPENING = r"\s*\d+[ \t]+\d+(?:[ \t]+[\d.,]+)?[ \t]*\n"
_HEAD = 20_000  # characters that tell a format
_WIDE = 10  # numbers in a line; a table without headings has fewer


def benchmark_documents(format: str, text: str, source: str, options: ReadOptions) -> list[DataDocument]:
    """The whole file is read first: a misfit at its end shows that its start was misread too."""
    listing = Listing(text, source, options)
    if options.source_format is None:
        listing.notes.append(f"read as the benchmark format {format}; --from names another")
    documents = [DataDocument(source, listing.options, data, line) for line, data in _READERS[format](listing)]
    for note in listing.notes if documents else ():
        documents[0].note(note)
    return documents


def benchmark_format(text: str) -> str | None:
    """None for what may be a table. Raises InputError for what is neither a table nor in a format that is read."""
    head = text[:_HEAD].rpartition("\n")[0] if len(text) > _HEAD else text
    if marked := next((name for name, mark in _MARKS.items() if re.search(mark, head)), None):
        return marked
    if re.match(_FLEXIBLE_OPENING, head) and _is_flexible_job_shop(text):
        return "fjs"
    lines = [words for line in head.split("\n") if (words := line.partition("#")[0].split())]
    size, first_job = next((pair for pair in pairwise(lines) if _are_numbers(pair[0])), ([], []))
    if len(size) == 2 < len(first_job) and _are_numbers(first_job) and size[1] == f"{len(first_job) / 2:g}":
        return "jsplib"
    widths = [len(words) for words in takewhile(_are_numbers, lines)]
    may_have_headings = len(widths) < 3 or head.lstrip().startswith("#")
    if may_have_headings or (len(set(widths)) == 1 and widths[0] < _WIDE):
        return None
    if re.fullmatch(r"(?:\s*+[0-9]{1,18}+(?![0-9]))*+\s*", text):
        counts = jobs.fitting_job_counts([int(word) for word in text.split()])
        if len(counts) == 1 and counts[0] >= _WIDE:
            return "orlib-wt"
    cure = "if it is in a format that --from offers, name that; a table needs a line of headings"
    raise InputError(f"these lines of numbers do not show their format; {cure}")


def _are_numbers(words: list[str]) -> bool:
    return all(word.replace(".", "", 1).isdecimal() for word in words)


def _is_flexible_job_shop(text: str) -> bool:
    """The counts in its lines fit no other file."""
    try:
        return bool(list(shops.flexible_job_shop(Listing(text, "", ReadOptions()))))
    except InputError:
        return False
