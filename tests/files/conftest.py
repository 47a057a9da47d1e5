import pytest

from gsdpert._files import load


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Save text or bytes, and give the path."""
    folder = tmp_path_factory.mktemp("files")

    def written(content, name="m.csv"):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(folder / name)

    return written


@pytest.fixture(scope="module")
def read(written):
    return lambda content, **switches: load(written(content), **switches)
