import pytest

from tests.support import Clock
from tests.web.conftest import Site

PROTOCOL = """
study: clinics
title: "Clinics: a study"
timezone: America/New_York
sites:
  north:
    timezone: America/Chicago
    address: 1 Example Road
    hours: {mon-thu: "09:00-12:00, 13:00-15:00", fri: [09:00-11:00]}
    slot: 30 minutes
    capacity: 1
    holidays: US-IA
    closed: {2030-01-15..2030-01-16: Floors are being laid}
  south: {timezone: America/Los_Angeles}
  east: {per_day: 2}
attributes:
  pacemaker: {type: yes_no}
eligibility:
  scan: {label: Cleared for a scan, clearance: true, reasons: {device: {when: pacemaker == yes, text: Has a pacemaker}}}
visits:
  first: {label: First visit, target: enrolment + 14 days, window: 30 days}
  long: {label: Long visit, target: enrolment + 60 days, window: 70 days, length: 2 hours, track: scans}
reminders:
  note:
    channel: email
    when: today >= visit.appointment - 7 days
    subject: Your visit
    text: See you on {{ when }}.
"""
TODAY = "2030-01-07"
"""A Monday. The clock stands at 11:00 in the north, and at 09:00 in the south."""


def enrolled(participant, site="north", **details):
    return {"participant": participant, "type": "enrolled", "date": "2030-01-01", "site": site, **details}


def row(kind, participant="P1", **fields):
    return {"participant": participant, "type": kind, "date": TODAY, **fields}


def booked(appointment, participant="P1", visit="first", **fields):
    return row("visit_scheduled", participant, visit=visit, appointment=appointment, **fields)


def appointment(study, participant="P1"):
    return next(each for each in study.status(None, participant)["visits"] if each["visit"] == "first")["appointment"]


@pytest.fixture
def study(start):
    study = start(PROTOCOL, clock=Clock(TODAY))
    study.record(
        enrolled("P1", first_name="Ada", last_name="Example", pacemaker="no"),
        enrolled("P2", first_name="Bea", last_name="Sample", pacemaker="yes"),
        enrolled("P3", "south", first_name="Cy", email="cy@example.org", timezone="America/New_York"),
    )
    return study


@pytest.fixture
def site(study):
    return Site(study)
