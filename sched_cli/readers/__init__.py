"""Internal: files, folders and pipes to instances, with every fault placed by file, line and job.

`sources` opens the input, `decoding` makes it text, and a format (`json_format`, `yaml_format`, `tables`, `benchmarks`)
cuts that into a `document` for each instance. `shaping` brings a document's data under the canonical `keys`,
with its `attached` tables. The command line's `options` are put in, `clock_times` turns `dates` into numbers, `goals`
may tell the problem, `validation` makes an Instance of it, and `routes` fits that to its problem.
`answers` reads the schedules that `check` judges.
"""

from sched_cli.readers.document import Document, from_data
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.sources import SOURCE_FORMATS, input_files, read

__all__ = ["SOURCE_FORMATS", "Document", "ReadOptions", "from_data", "input_files", "read"]
