import itertools

import pytest
from hypothesis import HealthCheck, settings

from tests.support import Study

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def start(tmp_path):
    """Starts studies, each in a database of its own."""
    studies, numbers = [], itertools.count(1)

    def start(protocol="most", **options):
        studies.append(Study(str(tmp_path / f"study-{next(numbers)}.db"), tmp_path, protocol, **options))
        return studies[-1]

    yield start
    for study in studies:
        study.tracker.database.close()


@pytest.fixture
def most(start):
    return start("most")
