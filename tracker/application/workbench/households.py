"""People who share a household or a number: who they are, within the account's site."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from tracker.application.identity import access_log
from tracker.application.tracker import Tracker
from tracker.application.transactions import View
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.recipients import own_phone
from tracker.projections.views.call_sheet import do_not_call
from tracker.projections.views.damage import Remains
from tracker.projections.views.keys import household_keys, is_household_key
from tracker.projections.views.status import full_name, guarded
from tracker.shapes import Household, Housemate
from tracker.values import ERASED

MOST_SHOWN = 10
"""A care home's number may be shared by hundreds, and only those who are shown are evaluated."""
DIED = "They have died."
_DAMAGED = "Their record is damaged, so they may have died or withdrawn."


class Tie(NamedTuple):
    participant: str
    household: bool
    """Whether they share a household, and not just a number."""


class Ties:
    """Who shares a household or a number with each of some people."""

    def __init__(self, view: View, scopes: Iterable[Evaluation]) -> None:
        self._view = view
        self._keys = {scope["participant"]: list(household_keys(scope)) for scope in scopes}
        self._sharing = _sharing(view, {key for own in self._keys.values() for key in own})
        everyone = {who for people in self._sharing.values() if len(people) > 1 for who in people}
        self._gone = set() if view.replays else view.summaries.with_disposition(everyone, ("died", "withdrawn"))
        if everyone:
            self._gone.update(view.known_damaged(), view.damaged)

    def of(self, participant: str) -> list[Tie]:
        """Their own household first, and then those who must not be asked for, as only the first few are shown."""
        found: dict[str, bool] = {}
        for key in self._keys[participant]:
            for who in self._sharing.get(key, ()):
                found[who] = found.get(who, False) or is_household_key(key)
        found.pop(participant, None)
        order = sorted(found, key=lambda who: (not found[who], who not in self._gone, who))
        return [Tie(who, found[who]) for who in order]

    def households(self, limit: int | None, offset: int = 0) -> dict[str, Household]:
        ties = {who: self.of(who) for who in self._keys}
        shown = {who: own[offset:][:limit] for who, own in ties.items()}
        wanted = {tie.participant for own in shown.values() for tie in own}
        scopes = {scope["participant"]: scope for scope in self._view.evaluations(wanted)}
        damaged = {who: self._view.remains(who) for who in wanted.intersection(self._view.damaged)}

        def members(own: list[Tie]) -> Iterator[Housemate]:
            for tie in own:
                if tie.participant in scopes:
                    yield _housemate(scopes[tie.participant], tie)
                elif tie.participant in damaged:
                    yield _damaged_housemate(damaged[tie.participant], tie)

        return {who: {"members": list(members(own)), "total": len(ties[who])} for who, own in shown.items()}


def _sharing(view: View, keys: Collection[str]) -> dict[str, list[str]]:
    """Who has each key: from the summaries that hold, and afresh for everyone else."""
    if not keys:
        return {}
    stale = None if view.replays else set(view.summaries.stale(view.day))
    found: dict[str, list[str]] = {}
    if stale is not None:
        stored = view.summaries.with_keys(keys)
        sound = {who for people in stored.values() for who in people} - stale
        if view.account.site is not None:
            sound = set(view.summaries.at_site(view.account.site, sound))
        found = {key: [who for who in people if who in sound] for key, people in stored.items()}
    afresh = view.each_evaluated(
        lambda scope: (scope["participant"], set(household_keys(scope))),
        stale,
        instead=lambda stand_in: (stand_in.participant, set((stand_in.lookups or "").split("\n"))),
    )
    for who, own in afresh:
        for key in own.intersection(keys):
            found.setdefault(key, []).append(who)
    return found


def do_not_ask(scope: Evaluation) -> list[str]:
    """Why nobody may ask for them. A death is always a reason, even while their next of kin is to be called."""
    died = guarded(scope, "the disposition", lambda: scope["disposition"], None) == "died"
    return [DIED] if died else do_not_call(scope)


def _housemate(scope: Evaluation, tie: Tie) -> Housemate:
    barred, recontact = do_not_ask(scope), scope.recontact
    return {
        "participant": tie.participant,
        "name": full_name(scope),
        "phone": None if barred else own_phone(scope),
        "site": scope.facts.details.get("site"),
        "shares": "household" if tie.household else "number",
        "disposition": guarded(scope, "the disposition", lambda: scope["disposition"], None),
        "do_not_ask": barred,
        "on_list": not barred and recontact is not None and scope.today.reached(recontact),
    }


def _damaged_housemate(remains: Remains, tie: Tie) -> Housemate:
    name = full_name(remains.scope)
    return {
        "participant": tie.participant,
        "name": None if name is None or ERASED in name else name,
        "phone": None,
        "site": remains.site,
        "shares": "household" if tie.household else "number",
        "disposition": None,
        "do_not_ask": [_DAMAGED],
        "on_list": False,
    }


def household(tracker: Tracker, participant_id: str, limit: int | None = MOST_SHOWN, offset: int = 0) -> Household:
    """The others who share their household or one of their good numbers."""
    with tracker.listing() as view:
        person = view.participant(participant_id)
        scope = view.evaluate(person.id, person.events)
        if scope is None:
            return {"members": [], "total": 0}
        found = Ties(view, [scope]).households(limit, offset)[scope["participant"]]
    if found["members"]:
        access_log.listed(tracker, "a household")
    return tracker.mask.of(Household, found)
