"""Retention, visits in window and call outcomes, for each site or arm."""

from fastapi import APIRouter, Response
from markupsafe import Markup

from tracker.application import reporting
from tracker.errors import Refused
from tracker.reports.plots import Plot
from tracker.reports.svg import svg
from tracker.web.gates import Reader

router = APIRouter()


def drawn(plot: Plot, name: str) -> Markup:
    """`svg` has escaped every label."""
    return Markup(svg(plot, name))


@router.get("/dashboard")
def dashboard(page: Reader) -> Response:
    try:
        board = reporting.dashboard(page.tracker, page.clocks, page.text("by") or "site")
    except Refused as refused:
        return page.render("dashboard.html", refused, board=None)
    return page.render("dashboard.html", board=board, drawn=drawn)
