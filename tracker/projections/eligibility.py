"""Each eligibility with its reasons, and the events behind each reason."""

from collections.abc import Iterator

from tracker.lockstep import Steps, alone
from tracker.projections.clearance import Bar
from tracker.projections.engine.records import event_ids
from tracker.projections.engine.scope import Bound, Scope
from tracker.projections.standing import last_consent
from tracker.projections.tasks import shown
from tracker.protocol import parts
from tracker.protocol.rules import Rule
from tracker.shapes import Decision, Reason


def eligibility(scope: Scope) -> dict[str, Decision]:
    return alone(eligibility_steps(scope))


def eligibility_steps(scope: Scope) -> Steps[dict[str, Decision]]:
    decisions = {}
    for name, rules in scope.protocol.eligibility.items():
        yield
        decisions[name] = _decision(scope, name, rules)
    return decisions


def _decision(scope: Scope, name: str, rules: parts.Eligibility) -> Decision:
    """A rule that fails gives no value, and so clears nobody."""
    try:
        value = shown(scope[name])
        reasons = [_barred(bar) for bar in scope.bars(name)] + [_reason(scope, *firing) for firing in scope.fired(name)]
    except Exception as error:
        fault = scope.fail(f"the eligibility {name}", error)
        value, reasons = None, [{"code": "rule_fault", "text": fault, "source": rules.source, "events": []}]
    row: Decision = {"value": value, "label": rules.label, "source": rules.source, "reasons": reasons}
    label = rules.value_labels.get(value) if isinstance(value, str) else None
    if label:
        row["value_label"] = label
    return row


def _barred(bar: Bar) -> Reason:
    return {"code": bar.code, "text": bar.text, "source": "Every clearance", "events": event_ids([bar.record])}


def _reason(scope: Scope, reason: parts.Reason, bound: Bound) -> Reason:
    row: Reason = {
        "code": reason.code,
        "text": reason.text.run(scope, *bound),
        "source": reason.source,
        "events": list(dict.fromkeys(_behind_reason(scope, reason, bound, set()))),
    }
    if reason.spec.assumed:
        row["assumed"] = reason.spec.assumed
    return row


def _behind_reason(scope: Scope, reason: parts.Reason, bound: Bound, seen: set[str]) -> Iterator[str]:
    """Those that the rule names; else those that its `for_each` gives; else those that its condition read."""
    if reason.events:
        yield from event_ids([reason.events.run(scope, *bound)])
    elif given := event_ids(bound):
        yield from given
    else:
        for rule in filter(None, (reason.loop, reason.when)):
            yield from _behind_rule(scope, rule, seen)


def _behind_rule(scope: Scope, rule: Rule, seen: set[str]) -> Iterator[str]:
    for kind, name in sorted(rule.uses):
        if kind != "answer" and (kind + name) not in seen:
            seen.add(kind + name)
            if kind == "function":
                yield from _behind_rule(scope, scope.protocol.functions[name], seen)
            else:
                yield from _behind_name(scope, name, seen)
    for function, word in rule.calls:
        if function == "consented" and (change := last_consent(scope, word)):
            yield change.event_id
        elif function in ("forms", "latest"):
            copies = scope.facts.by_form.get(word, [])
            yield from (copy.event_id for copy in (copies[-1:] if function == "latest" else copies))
        elif function == "reasons" and word:
            yield from _behind_eligibility(scope, word, seen)


def _behind_name(scope: Scope, name: str, seen: set[str]) -> Iterator[str]:
    protocol, by_type = scope.protocol, scope.facts.by_type
    if name in protocol.attributes:
        changes = [event for event in by_type.get("details_changed", ()) if name in event.details]
        yield (changes or by_type["enrolled"])[-1].event_id
    elif name in protocol.eligibility:
        yield from _behind_eligibility(scope, name, seen)
    elif name in ("arm", "disposition"):
        yield from event_ids(scope["arm_changes" if name == "arm" else "dispositions"][-1:])
    else:
        try:
            value = scope[name]
        except Exception:
            return  # A branch that the condition did not take.
        if found := event_ids([value]):
            yield from found
        elif value and not isinstance(value, dict) and name in protocol.values:
            yield from _behind_rule(scope, protocol.values[name], seen)


def _behind_eligibility(scope: Scope, name: str, seen: set[str]) -> Iterator[str]:
    for reason, bound in scope.firings.get(name, ()):
        yield from _behind_reason(scope, reason, bound, seen)
