"""The export of appointments, as a table or for a calendar file."""

from tracker import events as e
from tracker.aggregates.timeline import Timeline
from tracker.dates import day_of
from tracker.projections.diary import length_of
from tracker.projections.engine.evaluation import evaluate
from tracker.projections.schedule import UNFINISHED
from tracker.projections.views import calendar_entries, status
from tracker.projections.views.export_plan import Events, Plan, at_site, scope_of, with_faults
from tracker.projections.visits import VisitRecord
from tracker.rows import RowFields

APPOINTMENT = ("participant", "site", "visit", "label", "appointment", "timezone", "location", "booked_at", "sequence")


def appointment_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    """Of the visits that are still to do."""
    if (scope := scope_of(plan, participant, events)) is None or e.VisitScheduled.TOPIC not in scope.facts.by_type:
        return []

    def booked() -> list[VisitRecord]:
        return [visit for visit in scope["visits"] if visit["booking"] and visit["status"] in UNFINISHED]

    site, rows = scope.facts.details.get("site"), []
    sequence = calendar_entries.issue_of(plan.study, events).sequence
    place = plan.protocol.document.sites.get(site or "")
    private = {"name": status.full_name(scope), "phone": status.attributes(scope).get("phone")}
    for visit in status.guarded(scope, "the visits", booked, ()):
        booking = visit["booking"].event
        zone = scope.facts.timeline.clinic_zone_on(day_of(booking.appointment)).key
        values = (participant, site, visit["code"], visit["label"], booking.appointment, zone, place and place.address)
        row = dict(zip(APPOINTMENT, (*values, booking.timestamp.isoformat(), sequence), strict=True))
        row["minutes"] = length_of(visit)
        rows.append(row | {key: private[key] for key in plan.private(*private)})
    return with_faults(scope, rows)


def calendar_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    """For a calendar file: `appointment_rows`, and a cancelled one for each that it may have been given before."""
    booked = calendar_entries.once_booked(events, plan.day)
    rows = appointment_rows(plan, participant, events)
    if not rows and not booked:
        return []
    issue = calendar_entries.issue_of(plan.study, events)
    if plan.choice.site is None or plan.choice.site in calendar_entries.sites_given(events):
        rows += _cancelled_rows(plan, participant, events, booked, issue.sequence)
    return [row | {"stamp": issue.stamp.isoformat()} for row in rows]


def _cancelled_rows(
    plan: Plan, participant: str, events: Events, booked: dict[str, str], sequence: int
) -> list[RowFields]:
    """Where a rule fails, nothing is known to be off. Someone who is enrolled no more has nothing that stands."""
    scope = evaluate(plan.protocol, participant, events, plan.day)
    timeline = Timeline(participant, events, plan.protocol.zones) if scope is None else scope.facts.timeline
    standing: set[str] = set()
    if scope is not None:
        standing = status.guarded(scope, "the visits", lambda: calendar_entries.standing_visits(scope), set(booked))
    has_left = at_site(plan, scope) is None
    return [
        {
            "participant": participant,
            "visit": visit,
            "label": "Cancelled",
            "appointment": appointment,
            "timezone": timeline.clinic_zone_on(day_of(appointment)).key,
            # Their new site's entry must win in a calendar that is given both.
            "sequence": sequence - (visit in standing),
            "cancelled": True,
        }
        for visit, appointment in booked.items()
        if has_left or visit not in standing
    ]
