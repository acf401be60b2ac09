"""One request for a page: who asks, what they sent, and the ways to answer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple, TypeVar

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from tracker.aggregates import lineage
from tracker.application import leaps
from tracker.application.access import Account
from tracker.application.identity import sessions
from tracker.application.identity.sessions import Notice, Session
from tracker.application.intake import pipeline
from tracker.application.tracker import Clocks, Tracker
from tracker.application.workbench.colleagues import Colleague, colleagues_of
from tracker.application.workbench.household_entries import record_for_household
from tracker.dates import parse_day, parse_timestamp
from tracker.errors import Forbidden, NotFound, Problem, Refused
from tracker.rows import RowFields
from tracker.web.failures import fit_to_show, status_of
from tracker.web.labels import Labels
from tracker.web.responses import rendered

COOKIE = "tracker_session"
_Parsed = TypeVar("_Parsed")
Context = dict[str, object]
"""A template's variables."""


class Heading(NamedTuple):
    title: str
    synthetic: bool
    leap: leaps.Leap | None = None
    """The leap of the clock for which reminders and writes are held."""
    damaged: Sequence[str] = ()


class Fold(NamedTuple):
    """Lines of a receipt that stay out of the way until they are asked for."""

    title: str
    lines: Sequence[str]


def parsed(name: str, text: str | None, parse: Callable[[str], _Parsed]) -> _Parsed | None:
    try:
        return parse(text) if text else None
    except ValueError as error:
        raise Refused(Problem(str(error), field=name, value=text)) from None


def clocks_from(on: str | None, known_at: str | None) -> Clocks:
    if known_at and known_at[16:].count(" ") == 1:
        known_at = known_at[:16] + known_at[16:].replace(" ", "+")  # The offset's sign, where it was not quoted.
    return Clocks(parsed("on", on, parse_day), parsed("known_at", known_at, parse_timestamp))


@dataclass
class Page:
    request: Request
    tracker: Tracker
    """Acting as the account, so that its site and its mask apply to everything."""
    secret: str
    session: Session | None
    form: FormData

    @property
    def account(self) -> Account:
        assert self.session
        return self.session.account

    @property
    def csrf(self) -> str:
        return sha256(f"csrf {self.secret}".encode(errors="replace")).hexdigest()

    @property
    def clocks(self) -> Clocks:
        return clocks_from(self.text("on"), self.text("known_at"))

    @property
    def list_part(self) -> dict[str, str]:
        """The part of the call list that the caller chose, which goes with them in the URL from page to page."""
        query = self.request.query_params
        return {name: query[name] for name in ("site", "kind", "mine") if query.get(name)}

    @cached_property
    def study(self) -> Heading | None:
        """Even its name is for those who have logged in."""
        if self.session is None:
            return None
        with self.tracker.reading() as view:
            leap = leaps.leap_of(view.log, view.now) if self.tracker.heeds_leaps else None
            return Heading(view.protocol.title, view.study.synthetic, leap, view.known_damaged())

    @cached_property
    def labels(self) -> Labels:
        """By today's protocol, and through the account's mask."""
        with self.tracker.reading() as view:
            return Labels(view.protocol, self.tracker.mask)

    @cached_property
    def _staff(self) -> list[Colleague]:
        return colleagues_of(self.tracker)

    @property
    def all_colleagues(self) -> list[str]:
        return [each.name for each in self._staff]

    def colleagues(self, site: str | None) -> list[str]:
        """Those who may work with a participant of this site."""
        return [each.name for each in self._staff if each.may_see(site)]

    def text(self, name: str) -> str:
        """From the form, or else from the URL."""
        value = self.form.get(name, self.request.query_params.get(name))
        return value.strip() if isinstance(value, str) else ""

    def as_typed(self, name: str) -> str:
        """A password keeps its spaces, and is never taken from a URL."""
        value = self.form.get(name)
        return value if isinstance(value, str) else ""

    def render(self, template: str, refused: Refused | None = None, **context: object) -> Response:
        """With `refused`, the page has the error summary, and the status that goes with it."""
        if isinstance(refused, NotFound | Forbidden):
            raise refused
        if notices := self.session and self.session.notices:
            sessions.keep_notices(self.tracker, self.secret, [])
        context = {"page": self, "study": self.study, "notices": [*(notices or ()), *self._of_a_merge()]} | context
        status, problems = (status_of(refused), fit_to_show(self.request, refused).problems) if refused else (200, [])
        return rendered(template, status, problems=problems, **context)

    def _of_a_merge(self) -> list[Notice]:
        """Where the path has an ID that was merged into another."""
        asked_for = self.request.path_params.get("id") or self.request.path_params.get("participant")
        if not (self.session and isinstance(asked_for, str) and asked_for.isprintable()):
            return []
        with self.tracker.reading() as view:
            survivor = view.log.survivor(asked_for)
            if survivor == asked_for or not view.may_see(survivor):
                return []
        return [Notice("warning", lineage.notice(asked_for, survivor))]

    def redirect(
        self,
        to: str,
        done: str | None = None,
        warnings: Iterable[str] = (),
        prompts: Iterable[str] = (),
        alarms: Sequence[str] = (),
        fold: Fold | None = None,
    ) -> Response:
        """The next page shows what is given here, once. A warning or a prompt among the `alarms` is shown as one."""
        notices = [Notice("alarm", text) for text in alarms]
        if done:
            notices.append(Notice("success", done))
        notices += [Notice("prompt", text) for text in prompts if text not in alarms]
        notices += [Notice("warning", text) for text in warnings if text not in alarms]
        if fold:
            notices += [Notice("fold", fold.title), *(Notice("folded", text) for text in fold.lines)]
        if notices and self.session:
            sessions.keep_notices(self.tracker, self.secret, self.session.notices + notices)
        return RedirectResponse(to, 303)

    def record(
        self, participant: str, rows: Sequence[RowFields], guard: pipeline.Guard | None = None
    ) -> pipeline.Recorded:
        """All or none, dated now unless they say otherwise. A form that is sent twice is recorded once.

        They are recorded too for those of the household who were ticked.
        """
        also = [each for each in self.form.getlist("also") if isinstance(each, str)]
        return record_for_household(self.tracker, participant, rows, also, self.text("once") or None, guard=guard)
