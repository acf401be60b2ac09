"""Writes a study's data out, one participant at a time."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple
from zoneinfo import ZoneInfo

from tracker.application.access import OPERATOR
from tracker.application.identity import access_log
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.transactions import View
from tracker.errors import Problem, Refused, Unavailable, suggestion
from tracker.formats.writers.lines import TEXT_WRITERS
from tracker.projections.views.calendar_export import calendar_rows
from tracker.projections.views.export_plan import Choice, Plan
from tracker.projections.views.exports import EXPORTS
from tracker.projections.views.form_exports import BY_FORM, filled_positions
from tracker.rows import RowFields
from tracker.values import Choices
from tracker.words import joined

FORMATS = ("table", "json", "csv", "xlsx", "jsonl", "ics")
ENDINGS = {".txt": "table", ".ndjson": "jsonl"} | {f".{name}": name for name in FORMATS[1:]}
_USUAL = {"events": "jsonl", "calendar": "ics"}


class Request(NamedTuple):
    what: str
    format: str | None = None
    site: str | None = None
    identifiers: bool = False
    form: str | None = None
    clocks: Clocks = NOW

    @property
    def kind(self) -> str:
        return self.format or _USUAL.get(self.what, "csv")

    def check(self) -> None:
        if self.what not in EXPORTS:
            raise Refused(Problem(f"is not an export{suggestion(self.what, EXPORTS)}", field="what", value=self.what))
        if self.kind not in FORMATS:
            raise Refused(Problem(f"is not a format{suggestion(self.kind, FORMATS)}", field="format", value=self.kind))
        if self.kind == "ics" and self.what != "calendar":
            raise Refused(Problem("goes only with the export calendar", field="format", value=self.kind))
        if self.form and self.what not in BY_FORM:
            raise Refused(Problem("goes only with the export forms or wide", field="form", value=self.form))


class Exported:
    def __init__(self) -> None:
        self.rows = 0
        self.warnings: list[str] = []


def export(tracker: Tracker, request: Request, stream: IO[bytes]) -> Exported:
    """The access log has its entry before any data is written."""
    tracker.account.must("oversee")
    request.check()
    done = Exported()
    with tracker.reading() as view:
        latest = view.study
    with tracker.reading(request.clocks) as view:
        plan = Plan(view.study, view.day, _choice(tracker, view, request), latest)
    _note(tracker, request, plan, done)
    with tracker.reading(request.clocks._replace(on=plan.day)) as view:
        view.needs_everyone = True
        if len(view.study.versions) != len(plan.study.versions):
            raise Refused("The protocol has just been amended. Export again.")
        if request.what == "wide" and plan.protocol.has_series:
            plan = _with_filled(view, plan)
        _write(request, plan, _rows(tracker, view, request, plan, done), stream)
    return done


def _with_filled(view: View, plan: Plan) -> Plan:
    """The columns of a series depend on the data, so they take a pass of their own."""
    filled = frozenset(chain.from_iterable(view.each(lambda who, events: filled_positions(plan, who, events))))
    return Plan(plan.study, plan.day, plan.choice._replace(filled=filled), plan.latest)


def _rows(tracker: Tracker, view: View, request: Request, plan: Plan, done: Exported) -> Iterator[RowFields]:
    what = request.what
    rows_of = calendar_rows if request.kind == "ics" else EXPORTS[what].rows
    for participant, rows in view.each(lambda who, events: (who, rows_of(plan, who, events))):
        if rows and what != "events" and rows[0].get("faults"):
            done.warnings.append(f"participant {participant}: a rule failed, so values may be missing; see `show`")
        done.rows += len(rows)
        yield from _masked(tracker, what, plan, rows) if tracker.mask.hides_arm else rows


def _masked(tracker: Tracker, what: str, plan: Plan, rows: list[RowFields]) -> Iterator[RowFields]:
    for row in rows:
        yield tracker.mask.export_row(row, _places(what, plan, row.get("form")))


def _places(what: str, plan: Plan, form: str | None) -> dict[str, tuple[str, ...]]:
    """Where each column comes from that is not a field of an event."""
    places: dict[str, tuple[str, ...]] = {}
    if what == "events":
        return places
    places |= dict.fromkeys(("site", "timezone"), ("answers", "", "site"))
    places |= dict.fromkeys(("disposition", "status", "label", "forms"), ("label",))
    if what == "visits":
        places |= dict.fromkeys(("kind", "number", "track"), ("label",))
    elif what == "participants":
        places |= {column: ("answers", "", name) for name, column in plan.attributes.items()}
        places |= {column: ("derived", name) for name, column in plan.derived.items()}
        places |= {f"eligibility.{name}": ("eligibility", name) for name in plan.protocol.eligibility}
    elif form in plan.answers:
        places |= {column: ("answers", form, name) for name, column in plan.answers[form].items()}
        places |= {column: ("scores", form, name) for name, column in plan.scores[form].items()}
        for columns in plan.variables[form].values() if what == "wide" else ():
            places |= {wide: places[column] for column, wide in columns.items() if column in places}
    return places


def _choice(tracker: Tracker, view: View, request: Request) -> Choice:
    protocols, mask = [version.protocol for version in view.study.versions], tracker.mask
    sites = {code: site.label or code for p in protocols for code, site in p.document.sites.items()}
    forms = [code for protocol in protocols for code in protocol.forms]
    hidden = {code for code in forms if mask.code(code) != code}
    hidden |= set(filter(mask.is_from_arm, view.protocol.document.derived))
    site = _known(Choices(sites, "site", sites), request.site) if sites else request.site
    form = _known(Choices([code for code in forms if code not in hidden], "form"), request.form)
    return Choice(site, request.identifiers, form, request.clocks.on is None, frozenset(hidden))


def _known(choices: Choices, given: str | None) -> str | None:
    try:
        return None if given is None else choices(given)
    except ValueError as error:
        raise Refused(Problem(str(error), field=choices.what, value=given)) from None


def _note(tracker: Tracker, request: Request, plan: Plan, done: Exported) -> None:
    choice, known_at = plan.choice, request.clocks.known_at
    detail = joined(
        f"{request.what} as {request.kind}",
        choice.form,
        choice.site and f"site {choice.site!r}",
        f"on {plan.day}",
        known_at and f"known at {known_at.isoformat()}",
        "with identifiers" if choice.identifiers else "without identifiers",
        by=", ",
    )
    try:
        access_log.note(tracker, "exported", detail=detail)
    except Unavailable:
        if tracker.account is not OPERATOR:
            raise
        done.warnings.append("The database cannot be written, so this export is not in its access log.")


def _write(request: Request, plan: Plan, rows: Iterable[RowFields], stream: IO[bytes]) -> None:
    what, columns = request.what, EXPORTS[request.what].columns(plan)
    if request.kind == "ics":
        stream.writelines(_calendar(plan, rows))
    elif request.kind == "xlsx":
        from tracker.formats.writers.workbooks import write_workbook

        by_form = {code: BY_FORM[what](plan, code) for code in plan.answers} if what in BY_FORM else {}
        write_workbook(by_form or {what: columns}, ((row["form"] if by_form else what, row) for row in rows), stream)
    else:
        stream.writelines(text.encode() for text in TEXT_WRITERS[request.kind](rows, columns))


def _calendar(plan: Plan, rows: Iterable[RowFields]) -> Iterator[bytes]:
    from tracker.formats.writers.calendars import Appointment, calendar_event, calendar_file

    head, end, tail = calendar_file([]).rpartition(b"END:VCALENDAR")
    yield head
    for row in rows:
        appointment = Appointment(
            key=(plan.protocol.document.study, row["participant"], row["visit"]),
            start=row["appointment"],
            zone=ZoneInfo(row["timezone"]),
            summary=f"{joined(row['participant'], row.get('name'), by=' ')}: {row['label']}",
            stamp=datetime.fromisoformat(row["stamp"]),
            sequence=row["sequence"],
            location=row.get("location"),
            description=row.get("phone"),
            minutes=row.get("minutes"),
            cancelled=bool(row.get("cancelled")),
            organiser=plan.protocol.title,
        )
        yield calendar_event(appointment).to_ical()
    yield end + tail


def export_to_file(tracker: Tracker, request: Request, path: Path) -> Exported:
    """Without a format, the file's ending gives it."""
    by_ending = ENDINGS.get(path.suffix.lower())
    if not (request.format or by_ending):
        raise Refused(Problem(f"has none of the endings {', '.join(ENDINGS)}; give it one, or --format", str(path)))
    if by_ending and request.format not in (None, by_ending):
        raise Refused(Problem(f"has the ending of {by_ending}, but the format is {request.format}", str(path)))
    with _whole_file(path) as stream:
        return export(tracker, request._replace(format=request.format or by_ending), stream)


@contextmanager
def _whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Only its owner can read it, and it has its name only once it is whole."""
    if os.path.lexists(path) and (path.suffix.lower() not in ENDINGS or not path.is_file()):
        raise Refused(Problem("already exists, and is not named as an export is; choose another name", str(path)))
    try:
        handle, partial = tempfile.mkstemp(".partial", "export.", path.parent)
        try:
            with open(handle, "wb") as stream:
                yield stream
                stream.flush()
                os.fsync(handle)
            os.replace(partial, path)
        finally:
            Path(partial).unlink(missing_ok=True)
    except OSError as error:
        raise Refused(Problem(f"cannot be written: {error.strerror or error}", str(path))) from None
