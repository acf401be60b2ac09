"""The exports of forms: a row for each copy, or a participant's copies side by side."""

from collections import Counter

from tracker import events as e
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.engine.records import FormRecord, records_of
from tracker.projections.views import status
from tracker.projections.views.copies import of_record
from tracker.projections.views.export_plan import FORM, WHO, Events, Plan, scope_of, who_of, with_faults, worked_out
from tracker.projections.views.variables import Position, position_of
from tracker.protocol.vocabulary import FORM_EVENTS
from tracker.rows import RowFields
from tracker.values import ERASED

_WIDE = (*WHO, "form", "left_out")
_LONGEST_NUMBER = 3


def form_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    scope = scope_of(plan, participant, events)
    return [] if scope is None else with_faults(scope, _copy_rows(plan, scope))


def wide_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    """`left_out` counts the copies that are only in `forms`."""
    if (scope := scope_of(plan, participant, events)) is None:
        return []
    copies = {row["event_id"]: row for row in _copy_rows(plan, scope)}
    rows = []
    for form, total in Counter(row["form"] for row in copies.values()).items():
        row = who_of(scope) | {"form": form, "left_out": total}
        for position, copy in _placed(scope, form):
            columns = plan.variables[form].get(position.code)
            if columns:
                row |= {column: copies[copy.event.event_id][name] for name, column in columns.items()}
                row["left_out"] -= 1
        rows.append(row)
    return with_faults(scope, rows)


def _placed(scope: Evaluation, form: str) -> list[tuple[Position, FormRecord]]:
    def placed() -> list[tuple[Position, FormRecord]]:
        copies = ((position_of(scope.every_visit[visit]), copy) for visit, copy in of_record(scope, form) if visit)
        return [(position, copy) for position, copy in copies if position]

    return status.guarded(scope, f"the copies of {form}", placed, [])


def filled_positions(plan: Plan, participant: str, events: Events) -> set[tuple[str, Position]]:
    """What this participant adds to `Choice.filled`."""
    scope = scope_of(plan, participant, events)
    if scope is None:
        return set()
    forms = (form for form in plan.answers if form in scope.facts.by_form)
    return {(form, position) for form in forms for position, _ in _placed(scope, form) if position.numbers}


def _copy_rows(plan: Plan, scope: Evaluation) -> list[RowFields]:
    rows, who = [], who_of(scope)
    for record in records_of(scope, *FORM_EVENTS):
        if not isinstance(event := record.event, e.FormEvent) or event.form not in plan.answers:
            continue
        # A form that an amendment has dropped keeps its answers, but nothing scores it.
        copy = status.form_row(record) if isinstance(record, FormRecord) else None
        scores = copy["scores"] if copy else {}
        row = who | {"form": event.form, "visit": copy["visit"] if copy else event.visit, "date": event.date}
        row |= {"by": event.by or event.recorded_by, "event_id": event.event_id}
        row |= dict.fromkeys(plan.private("note"), event.note)
        columns, shown = plan.answers[event.form], _shown_answers(plan, event)
        free = {name: value for name, value in event.answers.items() if name not in columns or shown[name] != value}
        row |= {column: shown.get(name) for name, column in columns.items()}
        for name, column in plan.scores[event.form].items():
            row[column] = worked_out(plan, scope, scores.get(name), free)
        rows.append(row)
    return rows


def _shown_answers(plan: Plan, event: e.FormEvent) -> RowFields:
    """What was typed while a code was still free text may be a name, unless it is a small number."""
    shown = dict(event.answers)
    for name, since in () if plan.choice.identifiers else plan.coded.get(event.form, {}).items():
        text = str(shown.get(name))
        is_number = text.isdigit() and len(text) <= _LONGEST_NUMBER
        if name in shown and event.timestamp < since and not is_number:
            shown[name] = ERASED
    return shown


def form_columns(plan: Plan, *codes: str) -> list[str]:
    """Of these forms, or of all in one table, where items of one name share a column."""
    own = (name for c in codes or plan.answers for name in (*plan.answers[c].values(), *plan.scores[c].values()))
    return list(dict.fromkeys([*FORM, *plan.private("note"), *own, "faults"]))


def wide_columns(plan: Plan, *codes: str) -> list[str]:
    """As `form_columns`."""
    visits = (columns for code in codes or plan.answers for columns in plan.variables[code].values())
    return list(dict.fromkeys([*_WIDE, *(column for columns in visits for column in columns.values()), "faults"]))


BY_FORM = {"forms": form_columns, "wide": wide_columns}
"""The exports that can be of one form, and that have a sheet for each in a workbook."""
