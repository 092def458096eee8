import pytest

from tests.audit.logs import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
