"""The text formats of public benchmark libraries."""

from collections.abc import Iterator

from sched_cli.readers.benchmarks import jsplib, orlib_wt, taillard
from sched_cli.readers.benchmarks.listing import Listing
from sched_cli.readers.document import DataDocument
from sched_cli.readers.options import ReadOptions

_READERS = {"orlib-wt": orlib_wt.instances, "jsplib": jsplib.instances, "taillard": taillard.instances}


def benchmark_documents(format: str, text: str, source: str, options: ReadOptions) -> Iterator[DataDocument]:
    listing = Listing(text, source, options)
    for line, data in _READERS[format](listing):
        document = DataDocument(source, listing.options, data, line)
        while listing.notes:
            document.note(listing.notes.pop())
        yield document
