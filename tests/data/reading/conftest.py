import pytest

from fleetlife.data.reading.tables.read import read_file
from fleetlife.data.settings.file import parse_settings


@pytest.fixture
def read(tmp_path):
    def read(content, settings="", name="file.csv"):
        path = tmp_path / name
        if callable(content):
            content(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, name, parse_settings(settings).reading_of(name)).tables

    return read
