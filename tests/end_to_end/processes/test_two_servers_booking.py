"""Twenty callers on two `serve` processes book from the pages at the same moment."""

import re
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from httpx2 import Client

from tests.diary.conftest import PROTOCOL, TODAY, appointment, enrolled
from tests.end_to_end.processes.children import PATIENCE
from tests.end_to_end.processes.servers import Server, SharedClock
from tests.support import Study
from tests.web.conftest import PASSWORD
from tracker.application.access import Account
from tracker.application.identity import accounts

PEOPLE = [f"p{number:02}" for number in range(20)]


def hidden(page):
    return dict(re.findall(r'type="hidden" name="(csrf|once|was)" value="(.*?)"', page.text))


@pytest.fixture
def office(new_postgres, tmp_path):
    """The study, and a browser for each caller. Nobody has an address, so no mail server is needed."""
    study = Study(new_postgres(), tmp_path, PROTOCOL.replace("capacity: 1", "capacity: 3"), SharedClock(TODAY))
    with ExitStack() as stack:
        stack.callback(study.tracker.database.close)
        study.record(*map(enrolled, PEOPLE))
        for person in PEOPLE:
            accounts.add_account(study.tracker, Account(f"caller-{person}", "interviewer"), PASSWORD)
        servers, browsers = [], []
        for name in ("one", "two"):
            servers.append(Server(name, study.location, study.clock, None))
            stack.callback(servers[-1].kill)
        for server in servers:
            server.await_port()
        for number, person in enumerate(PEOPLE):
            origin = f"http://127.0.0.1:{servers[number % 2].port}"
            browser = stack.enter_context(Client(base_url=origin, timeout=PATIENCE, trust_env=False))
            login = hidden(browser.get("/login")) | {"name": f"caller-{person}", "password": PASSWORD}
            assert browser.post("/login", data=login).status_code == 303
            browsers.append(browser)
        yield study, browsers


def all_at_once(browsers, people, days):
    """Each has the page open before any of them saves it."""
    ready = threading.Barrier(len(browsers), timeout=PATIENCE)

    def book(browser, person, day):
        fields = hidden(browser.get(f"/book/{person}?visit=first")) | {"day": day[:10], "time": day[11:]}
        ready.wait()
        return browser.post(f"/book/{person}?visit=first", data=fields)

    with ThreadPoolExecutor(len(browsers)) as pool:
        return list(pool.map(book, browsers, people, days))


def test_a_slot_is_never_overfilled_and_no_booking_is_lost(office):
    study, browsers = office
    answers = all_at_once(browsers, PEOPLE, ["2030-01-08T09:00"] * 20)
    assert Counter(answer.status_code for answer in answers) == {303: 3, 422: 17}
    for person, answer in zip(PEOPLE, answers, strict=True):
        if answer.status_code == 303:
            assert appointment(study, person) == "2030-01-08T09:00"
        else:
            assert "full at 09:00" in answer.text and appointment(study, person) is None

    times = [f"2030-01-{day}T{at}" for day in (22, 23, 24, 25, 28) for at in ("09:00", "09:30", "10:00", "10:30")]
    answers = all_at_once(browsers, ["p00"] * 20, times)
    saved = [at for at, answer in zip(times, answers, strict=True) if answer.status_code == 303]
    assert saved == [appointment(study, "p00")]
    assert sum("Which one stands?" in answer.text for answer in answers) == 19
