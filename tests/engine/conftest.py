import pytest

from tests.engine.small import ENROLLED, PROTOCOL


@pytest.fixture
def small(start):
    study = start(PROTOCOL)
    study.record(ENROLLED)
    return study
