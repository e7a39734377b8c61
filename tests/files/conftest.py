import pytest


@pytest.fixture
def saved(tmp_path):
    def save(content):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "runs").write_bytes(data)
        return tmp_path / "runs"

    return save
