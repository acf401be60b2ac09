"""The look-up keys by which Today counts those whom a call has taken off its list."""

from datetime import date

from tracker import events as e
from tracker.projections.engine.scope import Scope

_CALLS = (e.ContactAttempted.TOPIC, e.InterviewCompleted.TOPIC)


def done_key(day: date, by: str | None = None) -> str:
    return " ".join(["done", day.isoformat(), *(by or "").casefold().split()])


def done_keys(scope: Scope) -> list[str]:
    """Of someone who is not on the call list: one for the day, and one for each caller."""
    by_type, today = scope.facts.by_type, scope.today
    topics = [topic for topic in _CALLS if topic in by_type and not today.passed(by_type[topic][-1].date)]
    calls = [call for topic in topics for call in by_type[topic] if not today.passed(call.date)]
    callers = [None, *(call.by or call.recorded_by for call in calls)] if calls else []
    return list(dict.fromkeys(done_key(today.value, name) for name in callers))
