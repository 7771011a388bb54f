import pytest

from popcli.core.counts.data import CountData
from popcli.errors import InputError
from popcli.readers.counts import read_counts
from popcli.readers.spec import Spec


class Reader:
    """Reads text or bytes as a file. Keywords are the fields of both kinds of options."""

    def __init__(self, path):
        self.path = path

    def write(self, content):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(self.path)

    def all(self, content, **options):
        return read_counts(self.write(content), Spec(**options))

    def one(self, content, **options):
        (data,) = self.all(content, **options)
        return data

    def frequencies(self, content, **options):
        return self.as_dict(self.one(content, **options))

    def groups(self, content, **options):
        """Each group's frequencies, or the message that says why it has none."""
        return {
            data.origin.group: self.as_dict(data) if isinstance(data, CountData) else data.message
            for data in self.all(content, **options)
        }

    def refusal(self, content, **options):
        with pytest.raises(InputError) as error:
            self.all(content, **options)
        assert str(error.value).startswith(str(self.path))
        return str(error.value).removeprefix(str(self.path))

    @staticmethod
    def as_dict(data):
        return dict(zip(data.counts.tolist(), data.weights.tolist(), strict=True))


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    return Reader(tmp_path_factory.mktemp("readers") / "data.csv")
