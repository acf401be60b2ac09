"""The log as one site sees it."""

from typing import Any

from sqlalchemy import Connection, or_, select

from tracker.aggregates.study import STUDY_ID
from tracker.store.log import Log
from tracker.store.schema import stored_events, summaries
from tracker.store.summaries import Summaries


class SiteLog(Log):
    """The study's own events, and those of whoever is at the site now, under any ID. The database skips the rest."""

    def __init__(self, connection: Connection, through: int | None, site: str) -> None:
        super().__init__(connection, through)
        self.site = site
        stored = Summaries(connection)
        survivors = Log(connection).survivors(stored.not_enrolled())
        here = set(stored.at_site(site, set(survivors.values())))
        self.former_ids = [former for former, survivor in survivors.items() if survivor in here]
        """A record that was merged away has no site of its own."""

    def _seen(self, query: Any) -> Any:
        originator = stored_events.c.originator_id
        # One look-up for each event. Given EXISTS, PostgreSQL may first read the whole site for every page.
        site = select(summaries.c.site).where(summaries.c.participant == originator).scalar_subquery()
        return super()._seen(query).where(or_(originator.in_([STUDY_ID, *self.former_ids]), site == self.site))
