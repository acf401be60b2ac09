"""A report's sheet as text, and as one HTML file that needs no other."""

from collections.abc import Iterator
from datetime import datetime
from importlib.resources import files
from textwrap import fill
from typing import Any

from tracker import words
from tracker.application.reporting import Sheet
from tracker.cli import layout
from tracker.cli.output import Styled, printable
from tracker.reports.model import Table
from tracker.resources import TEMPLATES

_STYLES = ("base.css", "dashboard.css", "reports.css")


def text(sheet: Sheet) -> Iterator[str]:
    title = words.joined(f"{sheet.title} on {words.long_day(sheet.day)}", sheet.about, by=": ")
    yield from layout.paragraph(Styled(title))
    yield from layout.paragraph(sheet.definition) if sheet.definition else ()
    for figure in sheet.figures:
        yield from layout.heading(figure.table.caption)
        yield from _table(figure.table)
    if not sheet.figures:
        yield "There is nothing to show by this day."


def _table(table: Table) -> list[str]:
    """Many columns wrap their headings. If that is not enough they come in two tables, each with the first."""
    room, (first, *others) = 8 if len(table.columns) > 6 else layout.WIDTH, table.columns
    headings = [fill(text, room, break_long_words=False, break_on_hyphens=False) for text in table.columns.values()]
    lines = list(layout.table(headings, ([_cell(row[key]) for key in table.columns] for row in table.rows)))
    if len(others) < 2 or not lines or max(map(layout.width, lines)) <= layout.WIDTH:
        return lines
    halves = others[: len(others) // 2], others[len(others) // 2 :]
    left, right = (_table(table._replace(columns={k: table.columns[k] for k in (first, *half)})) for half in halves)
    return [*left, "", *right]


def _cell(value: Any) -> str:
    return "n/a" if value is None else value if isinstance(value, str) else f"{value:,}"


def html(sheet: Sheet, known_at: datetime | None) -> str:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup

    from tracker.reports.svg import svg

    pages = Environment(
        loader=FileSystemLoader(TEMPLATES / "pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: "" if value is None else value,
    )
    styles = "\n".join((files("tracker") / "web" / "static" / name).read_text("utf-8") for name in _STYLES)
    page = pages.get_template("report_file.html").render(
        sheet=sheet,
        known_at=known_at and known_at.isoformat(),
        words=words,
        styles=Markup(styles),
        drawn=lambda plot, name: Markup(svg(plot, name)),
    )
    return printable(page) + "\n"
