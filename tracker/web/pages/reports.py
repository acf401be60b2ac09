"""Each report of the whole study, for the screen and for print."""

from typing import Any

from fastapi import APIRouter, Response

from tracker.application import reporting, sheets
from tracker.application.reporting import Sheet
from tracker.errors import NotFound, Problem, Refused, suggestion
from tracker.reports.tally import REPORTS
from tracker.reports.workload import MOST_WEEKS, WEEKS
from tracker.web.gates import Reader
from tracker.web.page import Page, parsed
from tracker.web.pages.dashboard import drawn

router = APIRouter()


def _weeks(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 5):
        raise ValueError(f"must be from 1 to {MOST_WEEKS}")
    return int(text)


def _sheet(page: Page, chosen: str) -> Sheet:
    if chosen == "certifications":
        return sheets.certifications(page.tracker, page.clocks)
    if chosen not in REPORTS:
        raise NotFound(Problem(f"is not a report{suggestion(chosen, REPORTS)}", field="report", value=chosen))
    weeks = parsed("weeks", page.text("weeks") or str(WEEKS), _weeks)
    return reporting.sheet(page.tracker, chosen, page.clocks, page.text("site") or None, weeks)


@router.get("/reports")
def reports(page: Reader) -> Response:
    chosen = page.text("report") or "flow"
    titles, sites = reporting.choices(page.tracker)
    context: dict[str, Any] = {
        "chosen": chosen,
        "titles": titles | {"certifications": "Certifications"},
        "sites": sites,
    }
    try:
        sheet = _sheet(page, chosen)
    except Refused as refused:
        return page.render("reports.html", refused, sheet=None, weeks=WEEKS, **context)
    return page.render("reports.html", sheet=sheet, drawn=drawn, weeks=WEEKS, **context)
