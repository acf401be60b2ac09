"""Reads from the environment which REDCap project to pull, and how."""

import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from urllib.parse import SplitResult

from tracker.errors import Refused
from tracker.reminders.settings import Group, url_in

PREFIX = "TRACKER_REDCAP_"
_NAMES = ("URL", "TOKEN", "EVERY_MINUTES", "BATCH_SIZE", "TIMEOUT_SECONDS", "CA_FILE")


@dataclass(frozen=True)
class Settings:
    url: SplitResult
    token: str = field(repr=False)
    every: timedelta | None
    """Between the scheduler's pulls, if it makes any."""
    batch_size: int
    timeout: float
    """In seconds, for a whole request."""
    ca_file: str | None


def is_set_up(environ: Mapping[str, str]) -> bool:
    return any(name.startswith(PREFIX) and value for name, value in environ.items())


def read_settings(environ: Mapping[str, str], url: str | None = None) -> Settings:
    """`url` wins over the environment's. No refusal quotes a value."""
    given = Group(environ, PREFIX, (), *_NAMES)
    if url is None and "URL" not in given:
        raise given.wrong("URL", "must be set to the address of REDCap's API, such as https://redcap.example.org/api/")
    address = _address(given, "URL") if url is None else _address(Group({"--url": url}, "--", (), "url"), "url")
    if "TOKEN" not in given:
        raise given.wrong("TOKEN", "must be set to the project's API token")
    token = given["TOKEN"].strip()
    if not re.fullmatch(r"[0-9A-Za-z]{32}", token):
        raise given.wrong("TOKEN", "must be a project's API token, which has 32 letters and digits")
    if token.lower() in address.geturl().lower():
        raise Refused("The address of REDCap's API must not hold the token.")
    given.check_ca_file()
    return Settings(
        url=address,
        token=token,
        every=timedelta(minutes=given.number("EVERY_MINUTES", 60, 0, 10_080)) or None,
        batch_size=given.number("BATCH_SIZE", 100, 1, 5000),
        timeout=given.number("TIMEOUT_SECONDS", 120, 1, 1200),
        ca_file=given.get("CA_FILE") or ssl.get_default_verify_paths().cafile,
    )


def _address(given: Group, name: str) -> SplitResult:
    url = url_in(given, name)
    path = url.path.removesuffix("index.php").rstrip("/")
    if not path.endswith("/api") or url.query or url.fragment:
        raise given.wrong(name, "must end in /api/, as REDCap's API page shows it")
    return url._replace(path=f"{path}/")
