"""Internal: files, folders and pipes to instances, with every fault placed by file, line and job."""

from sched_cli.readers.document import Document, from_data
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.sources import SOURCE_FORMATS, input_files, read

__all__ = ["SOURCE_FORMATS", "Document", "ReadOptions", "from_data", "input_files", "read"]
