from tests.cli.conftest import clinic, run  # noqa: F401
