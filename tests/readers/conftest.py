import pytest

from sched_cli import InputError
from sched_cli.readers import ReadOptions, read
from sched_cli.runner.preparation import prepare


class Files:
    """Saves a file, and reads it as the command would."""

    def __init__(self):
        self.notes = ""

    def documents(self, name, content, **options):
        with open(name, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        return list(read([name], ReadOptions(**options)))

    def task(self, name, content, **options):
        (document,) = self.documents(name, content, **options)
        try:
            return prepare(document.instance())
        except InputError as error:
            raise document.locate(error) from None
        finally:
            self.notes = "\n".join(document.notes)

    def jobs(self, name, content, keys="id p d", **options):
        instance = self.task(name, content, **options).instance
        return [tuple(getattr(job, key) for key in keys.split()) for job in instance.jobs]

    def error(self, name, content, **options):
        with pytest.raises(InputError) as caught:
            self.task(name, content, **options)
        return str(caught.value)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Files()
