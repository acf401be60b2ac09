"""No page shows a code or a command's flag. Each test follows links, as a reader would."""

import re
from collections import Counter, deque
from datetime import date
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.support import Clock
from tests.web.conftest import Site
from tracker.application.protocols import new_study
from tracker.demo import cohort_rows
from tracker.protocol.loader import load

CODE = re.compile(r"(?<![\w@./-])[A-Za-z][a-z0-9]*(?:_[a-z0-9]+)+(?![\w@/]|\.\w)|(?<![\w-])--[a-z][a-z-]+|\bMri\b")
NOT_READ = ("script", "style", "textarea", "pre", "code", "datalist")
"""Files' text, and what is marked as something to copy."""
KINDS_OF_PAGE = ("type", "report", "tab", "show", "action")
"""Parameters whose every value makes another page."""
OF_ONE_PERSON = ("/participants/", "/record/", "/correct/", "/call/", "/book/", "/assign/", "/interview/", "/papers/")


class Reading(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.links, self.texts, self.unread = [], [], 0
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.unread += tag in NOT_READ
        address = dict(attributes).get("href", "")
        if tag == "a" and address.startswith("/"):
            self.links.append(address.partition("#")[0])

    def handle_endtag(self, tag):
        self.unread -= tag in NOT_READ

    def handle_data(self, data):
        if not self.unread:
            self.texts.append(data)


def kind_of(address):
    parts = urlsplit(address)
    first, *rest = parts.path[1:].split("/")
    path = (
        first + "/" * len(rest)
        if address.startswith(OF_ONE_PERSON) or any(map(str.isdigit, parts.path))
        else parts.path
    )
    return path, *(pair for pair in parse_qsl(parts.query) if pair[0] in KINDS_OF_PAGE)


def codes_on(browser, starts, within=("/",)):
    """Each code with a page that shows it, of `starts` and one page of each kind that they lead to."""
    found, seen, waiting = {}, Counter(map(kind_of, starts)), deque(starts)
    while waiting:
        address = waiting.popleft()
        response = browser.get(address)
        assert response.status_code < 500, address
        if not response.headers["content-type"].startswith("text/html"):
            continue
        reading = Reading(response.text)
        for code in CODE.findall(" ".join(reading.texts)):
            found.setdefault(code, address)
        for link in reading.links:
            if link.startswith(within) and not seen[kind_of(link)]:
                seen[kind_of(link)] += 1
                waiting.append(link)
    assert len(seen) > 10
    return found


def test_the_pattern_finds_codes_and_flags_but_not_addresses():
    text = "Q7_passed at wake_forest, Mri; use --dry-run. Write to ann_lee@example.org in America/New_York -- or not"
    assert CODE.findall(text) == ["Q7_passed", "wake_forest", "Mri", "--dry-run"]


@pytest.mark.slow
def test_the_demos_pages(start):
    study = start("most", clock=Clock("2016-05-18"))
    rows = list(cohort_rows(60, date(2016, 5, 18)))
    study.load(*rows)
    site = Site(study)
    site.service.tick()
    with_each_type = {row["type"]: row["participant"] for row in rows}
    people = [f"/participants/{who}?tab=all" for who in sorted(set(with_each_type.values()))]
    assert codes_on(site.browser("admin"), ["/", *people]) == {}


@pytest.mark.parametrize("name", ["halt-c", "life", "markvcid", "worms"])
def test_the_participants_of_a_shipped_studys_examples(start, name):
    study = start(name, clock=Clock("2031-01-06"))
    protocol = load(new_study.find_protocol(name).text, name).protocol
    examples = [each for each in protocol.document.examples.values() if "refused" not in each.expect]
    fullest = sorted(examples, key=lambda example: -len(str(example.events)))[:3]
    starts = []
    for number, example in enumerate(fullest):
        events = [row for row in example.events if not number or "event_id" not in row]
        if len(events) == len(example.events):
            study.record(*(row | {"participant": f"P{number}"} for row in events))
            starts.append(f"/participants/P{number}?tab=all")
    assert codes_on(Site(study).browser("admin"), starts, OF_ONE_PERSON) == {}
