"""Certifies staff to give forms, and lists who is certified."""

from datetime import date
from typing import NamedTuple

import msgspec

from tracker.aggregates.quality import CertificationRevoked, StaffCertified
from tracker.application.queries import Data, Listing
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.views import Change
from tracker.errors import Problem, Refused, suggestion
from tracker.projections.certifications import Register, row_of
from tracker.protocol.fields import parse_code


class Certified(NamedTuple):
    row: Data
    """Where that person stands with that form today."""
    recorded: bool
    """False where the log already said so."""


def certify(tracker: Tracker, name: str, form: str, day: date | None = None, revoke: bool = False) -> Certified:
    try:
        name = parse_code(name)
    except ValueError as error:
        raise Refused(Problem(str(error), field="name", value=name)) from None
    with tracker.writing() as change:
        day = day or change.today
        _check(change, form, day)
        register = Register(change.study)
        held = register.on(name, form, day)
        if revoke and held is None:
            others = {event.name for event in change.study.certifications if event.form == form}
            hint = "" if register.history(name, form) else suggestion(name, sorted(others))
            raise Refused(
                Problem(f"had no certification for {form} to revoke on {day}{hint}", field="name", value=name)
            )
        # Running the command twice must not move someone on to the next span.
        known = held is not None and (bool(held.revoked) if revoke else held.since == day and not held.revoked)
        if not known:
            cls = CertificationRevoked if revoke else StaffCertified
            change.study.trigger(cls, change.stamp, name=held.name if held else name, form=form, date=day)
            change.save_study()
        now = Register(change.study).on(name, form, change.today)
        assert now is not None
        return Certified(msgspec.to_builtins(row_of(now, change.today)), not known)


def _check(change: Change, form: str, day: date) -> None:
    if day > change.today:
        raise Refused(Problem(f"is in the future; today is {change.today}", field="date", value=str(day)))
    # Staff are trained for an amendment's new form before it comes into force.
    forms = dict.fromkeys(code for version in change.study.versions for code in version.protocol.forms)
    if form not in forms:
        raise Refused(Problem(f"is not a form of this study{suggestion(form, forms)}", field="form", value=form))


def certifications(tracker: Tracker, clocks: Clocks = NOW) -> Listing:
    """Each person's latest certification for each form: the expired first, then those that end soonest."""
    with tracker.reading(clocks) as view:
        return Listing(view.day, view.protocol, msgspec.to_builtins(Register(view.study).rows(view.day)))
