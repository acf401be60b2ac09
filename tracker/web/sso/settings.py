"""Reads from the environment which identity provider to trust."""

import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field

from tracker.reminders.settings import Group, url_in

PREFIX = "TRACKER_OIDC_"
CALLBACK = "/login/sso/callback"
_NEEDED = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "PUBLIC_URL")
_OPTIONAL = ("LABEL", "CLAIM", "SCOPES", "TIMEOUT_SECONDS", "CA_FILE")


@dataclass(frozen=True)
class Settings:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    redirect_uri: str
    label: str
    claim: str
    scopes: str
    timeout: int
    """In seconds, for all that one request of a browser asks of the provider."""
    ca_file: str | None


def read_settings(environ: Mapping[str, str]) -> Settings | None:
    given = Group(environ, PREFIX, _NEEDED, *_OPTIONAL)
    if not given:
        return None
    issuer, public = url_in(given, "ISSUER"), url_in(given, "PUBLIC_URL")
    if issuer.query or issuer.fragment or "/.well-known/" in issuer.path:
        raise given.wrong("ISSUER", "must be the provider's issuer alone, with no query and no /.well-known/ part")
    if public.path.strip("/") or public.query or public.fragment:
        raise given.wrong("PUBLIC_URL", "must be the address of these pages with no path, as https://HOST")
    claim = given.get("CLAIM", "email").strip()
    scopes = given.get("SCOPES", "openid email" if claim == "email" else "openid email profile")
    if "openid" not in scopes.split():
        raise given.wrong("SCOPES", "must be split by spaces, and include openid")
    given.check_ca_file()
    return Settings(
        issuer=given["ISSUER"],
        client_id=given["CLIENT_ID"],
        client_secret=given["CLIENT_SECRET"],
        redirect_uri=f"{public.scheme}://{public.netloc}{CALLBACK}",
        label=given.get("LABEL", "single sign-on"),
        claim=claim,
        scopes=scopes,
        timeout=given.number("TIMEOUT_SECONDS", 10, 1, 60),
        ca_file=given.get("CA_FILE") or ssl.get_default_verify_paths().cafile,
    )
