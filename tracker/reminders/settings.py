"""Reads from the environment how reminders leave. Nothing is sent until a channel is set up."""

import re
import ssl
from collections.abc import Mapping
from email.headerregistry import Address
from email.utils import parseaddr
from urllib.parse import SplitResult, urlsplit

from tracker.aggregates.details import parse_email
from tracker.application.reminders.delivery import Carrier
from tracker.errors import Refused, suggestion
from tracker.reminders.network import ascii_domain
from tracker.reminders.smtp import Smtp
from tracker.reminders.twilio import Twilio
from tracker.reminders.webhook import Webhook

PORTS = {"starttls": 587, "tls": 465, "none": 25}
SHORTEST_SECRET = 32
TWILIO_API = "https://api.twilio.com"
THIS_MACHINE = ("127.0.0.1", "::1", "localhost")


class Group(dict[str, str]):
    """The settings that share a prefix. No refusal quotes a value, which may be a secret."""

    def __init__(self, environ: Mapping[str, str], prefix: str, needed: tuple[str, ...], *optional: str) -> None:
        super().__init__({k.removeprefix(prefix): v for k, v in environ.items() if k.startswith(prefix) and v})
        self.prefix = prefix
        for name, value in self.items():
            if name not in (known := (*needed, *optional)):
                raise self.wrong(name, f"is not a setting{suggestion(name, known)}".rstrip("."))
            if not value.isprintable():
                raise self.wrong(name, "holds a control character")
        for name in needed if self else ():
            if name not in self:
                raise self.wrong(name, f"must be set, as {prefix}{next(iter(self))} is")

    def wrong(self, name: str, cause: str) -> Refused:
        return Refused(f"{self.prefix}{name} {cause}{'' if cause.endswith('?') else '.'}")

    def number(self, name: str, default: int, least: int, most: int) -> int:
        text = self.get(name, str(default))
        if not re.fullmatch(r"[0-9]{1,6}", text) or not least <= int(text) <= most:
            raise self.wrong(name, f"must be a number from {least} to {most}")
        return int(text)

    def check_ca_file(self) -> None:
        """Refuses one that holds no certificates."""
        if self.get("CA_FILE"):
            self.tls()

    def tls(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.get("CA_FILE"))
        except OSError:
            raise self.wrong("CA_FILE", "is not a readable file of PEM certificates") from None


def carriers(environ: Mapping[str, str]) -> dict[str, Carrier]:
    """For each channel that is set up."""
    smtp = Group(environ, "TRACKER_SMTP_", ("HOST", "FROM"), "PORT", "SECURITY", "USER", "PASSWORD", "CA_FILE")
    sms = Group(environ, "TRACKER_SMS_", ("URL", "SECRET"), "CA_FILE")
    optional = ("FROM", "MESSAGING_SERVICE_SID", "PUBLIC_URL", "BASE_URL", "CA_FILE")
    twilio = Group(environ, "TRACKER_TWILIO_", ("ACCOUNT_SID", "AUTH_TOKEN"), *optional)
    if sms and twilio:
        raise sms.wrong("URL", "and TRACKER_TWILIO_ACCOUNT_SID are both set, but texts go by one gateway")
    found: dict[str, Carrier] = {"email": _smtp(smtp)} if smtp else {}
    if sms or twilio:
        found["sms"] = _webhook(sms) if sms else _twilio(twilio)
    return found


def _smtp(given: Group) -> Smtp:
    host, security = given["HOST"], given.get("SECURITY", "starttls").lower()
    if not _is_host(host):
        raise given.wrong("HOST", "must be a host's name or address alone, with no port")
    if security not in PORTS:
        raise given.wrong("SECURITY", "must be starttls, tls or none")
    port = given.get("PORT", str(PORTS[security]))
    if not (port.isdecimal() and len(port) < 6 and 0 < int(port) < 65536):
        raise given.wrong("PORT", "must be a number from 1 to 65535")
    login = (given.get("USER", ""), given.get("PASSWORD", ""))
    if any(login) and not (all(login) and "".join(login).isascii()):
        raise given.wrong("USER", f"and {given.prefix}PASSWORD must both be set, in ASCII")
    if security == "none" and (any(login) or host not in THIS_MACHINE):
        raise given.wrong("SECURITY", "may be none only for a relay on this machine, with no password")
    name, address = parseaddr(given["FROM"])
    try:
        local, _, domain = parse_email(address).rpartition("@")
        sender = Address(name, addr_spec=f"{local}@{ascii_domain(domain)}".encode("ascii").decode())
    except Exception:
        raise given.wrong("FROM", "must be an e-mail address, alone or as Name <address>") from None
    return Smtp(host, int(port), security, given.tls(), sender, login if any(login) else None)


def _is_host(host: str) -> bool:
    try:
        ascii_domain(host).encode("idna")  # The codec refuses an empty or overlong label.
    except UnicodeError:
        return False
    return bool(host) and not set(host) & set(" /@[") and host.count(":") != 1


def url_in(given: Group, name: str, default: str = "") -> SplitResult:
    text = given.get(name, default)
    try:
        url = urlsplit(text)
        sound = url.port != 0 and _is_host(url.hostname or "") and text.isascii() and " " not in text
    except ValueError:
        sound = False
    if not sound or url.scheme not in ("http", "https") or url.username is not None:
        raise given.wrong(name, "must be written as https://HOST/PATH, with no user or password")
    if url.scheme == "http" and url.hostname not in THIS_MACHINE:
        raise given.wrong(name, "must begin with https://, unless the server is on this machine")
    return url


def _webhook(given: Group) -> Webhook:
    url = url_in(given, "URL")
    if len(given["SECRET"]) < SHORTEST_SECRET:
        raise given.wrong("SECRET", f"must have at least {SHORTEST_SECRET} characters")
    return Webhook(url, given["SECRET"].encode(), given.tls())


def _twilio(given: Group) -> Twilio:
    for name, prefix in (("ACCOUNT_SID", "AC"), ("MESSAGING_SERVICE_SID", "MG")):
        if name in given and not re.fullmatch(f"{prefix}[0-9a-fA-F]{{32}}", given[name]):
            raise given.wrong(name, f"must be {prefix} and 32 hexadecimal digits")
    sender, service = given.get("FROM"), given.get("MESSAGING_SERVICE_SID")
    if not (sender or service):
        raise given.wrong("FROM", f"or {given.prefix}MESSAGING_SERVICE_SID must be set")
    if sender and not re.fullmatch(r"\+[1-9]\d{7,14}|\d{3,8}|(?=.*[A-Za-z])[A-Za-z0-9 &_-]{1,11}", sender, re.ASCII):
        raise given.wrong("FROM", "must be a number such as +13195550100, a short code, or a sender's name")
    for name in ("BASE_URL", "PUBLIC_URL"):
        if set(given.get(name, "")) & set("?#"):
            raise given.wrong(name, "must have no query or fragment")
    public = url_in(given, "PUBLIC_URL").geturl().rstrip("/") if "PUBLIC_URL" in given else None
    base = url_in(given, "BASE_URL", TWILIO_API)
    return Twilio(base, given["ACCOUNT_SID"], given["AUTH_TOKEN"], sender, service, public, given.tls())
