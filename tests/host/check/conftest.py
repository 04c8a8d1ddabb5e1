import pytest

from support import captures


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Save a capture's content, and give its path."""
    folder = tmp_path_factory.mktemp("captures")

    def save(content, name="capture"):
        (folder / name).write_bytes(captures.as_bytes(content))
        return folder / name

    return save
