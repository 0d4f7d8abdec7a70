import pytest

from thief.data.readers import inspect_files
from thief.params import MarketParams


@pytest.fixture
def read(tmp_path):
    def read(*contents, name="a.csv", **market):
        paths = [tmp_path / f"{'b' * number}{name}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        data, read.account = inspect_files(paths, MarketParams(**{"timezone": "Europe/Berlin"} | market))
        read.currency, read.notes = data.currency, " ".join(data.notes)
        return data.fuels if data.table.empty else data.table.dropna(how="all")

    return read
