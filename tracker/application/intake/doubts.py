"""What is implausible in a study's overview, each with its likely cause and the flag that mends it."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from tracker.application.intake.overview import in_follow_up
from tracker.protocol.model import Protocol
from tracker.protocol.vocabulary import ENDINGS
from tracker.shapes import Doubt, Overview
from tracker.words import count, when

Source = Literal["redcap", "sdtm", "table"]

FEWEST = 3
"""Of fewer people or visits than this, nothing is implausible."""
MANY = 20
NEARLY_ALL = 0.9
FEW_IN_WINDOW = 0.25
DAYS_UNTIL_SOMEONE_LEAVES = 180

_RETIME = "give `amend` the {} with --visit CODE=SPAN and --window-days N"
_MIDWAY = "If the study joins midway, import with --tracked-from; if it is over, set `study_end` with `amend`."
_OFF_WINDOW: dict[Source, str] = {
    "redcap": "Targets count from enrolment, so check --enrolled-on and --visit-date. If the project's day offsets "
    f"are not the real schedule, or have no range, {_RETIME.format('project XML')}.",
    "sdtm": "Targets count from RFSTDTC, and with no window only the target day counts. "
    f"To set the schedule, {_RETIME.format('TV file')}.",
    "table": "Check the days of enrolment, the order of day and month (--day-first, --month-first), "
    "and the protocol's targets and windows.",
}
_UNJUDGED: dict[Source, str] = {
    "redcap": "If the visits have no date, name its field with --visit-date FIELD. "
    f"If they have no target, {_RETIME.format('project XML')}.",
    "sdtm": f"Either DM has no RFSTDTC, or TV plans no days: then {_RETIME.format('TV file')}.",
    "table": "They are not in the protocol's schedule, or the day that their targets count from is missing.",
}
_NO_ENDINGS: dict[Source, str] = {
    "redcap": "Name each field that holds a day of leaving with --ends FIELD=DISPOSITION, as in "
    "--ends withdraw_date=withdrawn. If the project has none, give --ends none.",
    "sdtm": "Import the DS file too.",
    "table": "Import their withdrawals and deaths as `disposition_changed` rows (--type disposition_changed).",
}
_ALL_ENDED: dict[Source, str] = {
    "redcap": "check that each --ends field is filled in only for those who left.",
    "sdtm": "check that DS tells the end of the study from the end of treatment, by DSSCAT or EPOCH.",
    "table": "check the `disposition_changed` rows.",
}
_VISITS_MISSING: dict[Source, str] = {
    "redcap": "Visits that took place may not count as done: check --visit-date FIELD, and --enrolled-on.",
    "sdtm": "Visits that took place, or ends of follow-up, may be missing: import the SV and DS files too.",
    "table": "Visits that took place may be missing: import them as `visit_completed` rows, "
    "or with --visit-column COLUMN=VISIT.",
}
_NO_NUMBERS: dict[Source, str] = {
    "redcap": "The export may leave out identifiers, or no field was known as a phone number. Export with "
    "identifiers, or import a roster with --type details_changed --map COLUMN=phone.",
    "sdtm": "SDTM holds none, so import a roster with --type details_changed --map COLUMN=phone.",
    "table": "If a column holds the numbers, name it with --map COLUMN=phone.",
}
_NOTHING_AHEAD: dict[Source, str] = {
    "redcap": f"If the visits have no target, {_RETIME.format('project XML')}. "
    "If these people have finished, use --ends FIELD=completed.",
    "sdtm": f"If the visits have no target, check RFSTDTC in DM, or {_RETIME.format('TV file')}. "
    "If these people have finished, import the DS file.",
    "table": "Their visits are all past, or the day that the targets count from is missing.",
}


def source_of(protocol: Protocol, is_redcap: bool) -> Source:
    if is_redcap:
        return "redcap"
    return "sdtm" if protocol.document.unplanned_visits and "reference_date" in protocol.attributes else "table"


def doubts(study: Overview, source: Source, records_endings: bool = True) -> list[Doubt]:
    """Where the user has said that the source records no endings, it is no surprise that nobody has left."""
    found = [*_of_visits(study, source), *_of_endings(study, source), *_of_calls(study, source)]
    return [doubt for doubt in found if records_endings or doubt["kind"] != "nobody_left"]


def _of_visits(study: Overview, source: Source) -> Iterator[Doubt]:
    completed, judged, within = study["visits_completed"], study["visits_judged"], study["visits_in_window"]
    if judged >= FEWEST and not within:
        text = f"None of {count(judged, 'visit')} took place in its window."
        yield Doubt(kind="no_visit_in_window", text=text, advice=_OFF_WINDOW[source])
    elif judged >= MANY and within < FEW_IN_WINDOW * judged:
        text = f"Only {within:,} of {count(judged, 'visit')} took place in their windows."
        yield Doubt(kind="few_visits_in_window", text=text, advice=_OFF_WINDOW[source])
    elif completed >= FEWEST and not judged:
        text = f"None of {count(completed, 'completed visit')} has both a day and a window."
        yield Doubt(kind="no_visit_judged", text=text, advice=_UNJUDGED[source])


def _of_endings(study: Overview, source: Source) -> Iterator[Doubt]:
    people, first = study["participants"], study["first_enrolled"]
    ended = sum(study["dispositions"].get(disposition, 0) for disposition in ENDINGS)
    days = (date.fromisoformat(study["on"]) - date.fromisoformat(first)).days if first else 0
    if people >= MANY and not ended and days >= DAYS_UNTIL_SOMEONE_LEAVES:
        text = f"Nobody of {people:,} has left since {when(first)}, so anyone who withdrew or died may be called."
        yield Doubt(kind="nobody_left", text=text, advice=_NO_ENDINGS[source])
    elif people >= FEWEST and ended == people:
        advice = f"That is right for a study that is over. Otherwise, {_ALL_ENDED[source]}"
        yield Doubt(kind="everyone_left", text="Follow-up has ended for everyone.", advice=advice)


def _of_calls(study: Overview, source: Source) -> Iterator[Doubt]:
    followed = in_follow_up(study)
    enough = max(FEWEST, NEARLY_ALL * followed)

    def share(number: int) -> str:
        return f"All {followed:,} in follow-up" if number >= followed else f"{number:,} of {followed:,} in follow-up"

    if study["overdue"] >= enough:
        text = f"{share(study['overdue'])} are overdue for a call."
        yield Doubt(kind="everyone_overdue", text=text, advice=f"{_VISITS_MISSING[source]} {_MIDWAY}")
    if study["no_next_step"] >= enough:
        text = f"{share(study['no_next_step'])} have nothing ahead, so they will not be called."
        yield Doubt(kind="nothing_ahead", text=text, advice=_NOTHING_AHEAD[source])
    if study["no_number"] >= enough:
        text = f"{share(study['no_number'])} have no phone number."
        yield Doubt(kind="no_numbers", text=text, advice=_NO_NUMBERS[source])
