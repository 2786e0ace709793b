import pytest

from fairopt.errors import InputError
from fairopt.readers.jobs import read_jobs
from fairopt.readers.rankings import read_rankings


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads text or bytes as the file `jobs`, whose name says nothing of its format."""
    monkeypatch.chdir(tmp_path)

    def read(content, **options):
        (tmp_path / "jobs").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_jobs("jobs", **options)

    return read


@pytest.fixture
def refusal(read):
    """The message with which such a file is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes, and gives the path."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def rankings(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(*contents, **options):
        names = ["choices", "capacities", "groups"]
        files = [saved(content, name).name for content, name in zip(contents, names, strict=False)]
        return read_rankings(*files, **options)

    return read
