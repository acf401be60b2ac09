"""What one real server refuses or bounds, and what commands print beside it. Each test has its own participant."""

import re
import sqlite3
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection

import pytest
from httpx2 import Client

from tests.cli.test_controls import NASTY, OBEYED
from tests.end_to_end.processes.children import PATIENCE, TODAY
from tests.end_to_end.processes.servers import Server, SharedClock
from tests.reminders.conftest import book
from tests.studies.most.rows import surgery
from tests.support import Clock, Study
from tracker.application.access import Account
from tracker.application.identity import accounts
from tracker.web.inbox import LARGEST_OPEN_REQUEST

PASSWORD = "a test's own password"
SURGERIES = 100


class Served:
    def __init__(self, server, location, tokens):
        self.server, self.location, self.tokens = server, location, tokens

    def client(self, name=None):
        """With that account's token, or else a browser that has not logged in."""
        headers = {"Authorization": f"Bearer {self.tokens[name]}"} if name else {}
        origin = f"http://127.0.0.1:{self.server.port}"
        return Client(base_url=origin, headers=headers, timeout=PATIENCE, trust_env=False)

    @contextmanager
    def admins_browser(self):
        with self.client() as browser:
            assert submit(browser, "/login", name="admin", password=PASSWORD).status_code == 303
            yield browser


def submit(browser, path, /, **fields):
    token = re.search(r'name="csrf" value="(\w+)"', browser.get("/login").text)[1]
    return browser.post(path, data={"csrf": token, **fields})


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("misuse")
    study = Study(str(folder / "study.db"), folder, clock=Clock(TODAY))
    with study.tracker as tracker:
        book(study, "NASTY", first_name=NASTY, address=NASTY)
        study.enrol("STAYS")
        study.enrol("LONG")
        study.load(*(surgery("2015-05-01", participant="LONG", event_id=f"cut{n}") for n in range(SURGERIES)))
        accounts.add_account(tracker, Account("admin", "admin"), PASSWORD)
        accounts.add_account(tracker, Account("iowa", "coordinator", "iowa"), None)
        tokens = {name: accounts.issue_token(tracker, name) for name in ("admin", "iowa")}
    server = Server("one", study.location, SharedClock(TODAY), None)
    try:
        server.await_port()
        yield Served(server, study.location, tokens)
    finally:
        printed = server.stop()
    assert " ERROR " not in printed and "Traceback" not in printed, printed


@pytest.mark.parametrize("declared", [True, False], ids=["declared", "chunked"])
def test_a_large_login_is_refused_before_it_has_all_been_sent(served, declared):
    start = b"a=1&" * (LARGEST_OPEN_REQUEST // 2)
    size = {"Content-Length": str(10 * 2**20)} if declared else {"Transfer-Encoding": "chunked"}
    with closing(HTTPConnection("127.0.0.1", served.server.port, timeout=PATIENCE)) as connection:
        connection.putrequest("POST", "/login")
        for header in (size | {"Content-Type": "application/x-www-form-urlencoded"}).items():
            connection.putheader(*header)
        connection.endheaders(start if declared else b"%x\r\n%b\r\n" % (len(start), start))
        response = connection.getresponse()
        assert (response.status, b"limit of 16 KiB" in response.read()) == (413, True)


def test_a_long_history_of_surgeries_comes_a_page_at_a_time(served):
    with ExitStack() as stack:
        page = stack.enter_context(served.admins_browser()).get("/participants/LONG?page=2")
        part = stack.enter_context(served.client("admin")).get("/api/participants/LONG/history?limit=2&offset=1")
    assert re.findall(r'id="event-cut(\d+)"', page.text) == [str(SURGERIES - n) for n in range(26, 51)]
    assert [row["event_id"] for row in part.json()] == ["cut0", "cut1"]


def test_a_sites_coordinator_cannot_move_someone_away_and_back(served):
    move = {"participant": "STAYS", "type": "details_changed"}
    rows = [move | {"date": "2016-03-01", "site": "alabama"}, move | {"date": "2016-04-01", "site": "iowa"}]
    with served.client("iowa") as coordinator, served.client("admin") as admin:

        def site_in_march():
            return admin.get("/api/participants/STAYS?on=2016-03-15").json()["site"]

        refusal = coordinator.post("/api/events", json=rows)
        assert (refusal.status_code, refusal.json()["problems"][0]["field"]) == (422, "site")
        assert site_in_march() == "iowa"
        assert admin.post("/api/events", json=rows).status_code == 200
        assert site_in_march() == "alabama"


def test_an_admin_cannot_change_their_own_password_without_the_old_one(served):
    new = "quite another password"
    with served.admins_browser() as browser, served.client() as other:
        for fields in ({"password": new}, {"reset": "no_password"}):
            refusal = submit(browser, "/account", name="admin", role="admin", **fields)
            assert (refusal.status_code, "asks for the current one" in refusal.text) == (422, True)
        refusal = submit(browser, "/password", password=new, password_again=new)
        assert (refusal.status_code, 'href="#current_password"' in refusal.text) == (422, True)
        assert submit(other, "/login", name="admin", password=new).status_code == 422
        assert submit(other, "/login", name="admin", password=PASSWORD).status_code == 303


def test_no_control_character_reaches_a_calendar_or_show(served, child, tmp_path):
    path = tmp_path / "visits.ics"
    commands = ["show", "NASTY"], ["export", "calendar", "--identifiers", "--output", path]
    shown, exported = child(served.location, *commands).rest()
    assert (shown.status, exported.status) == (0, 0)
    unfolded = path.read_bytes().decode().replace("\r\n ", "").replace("\r\n", "\n")
    for text in (shown.stdout, unfolded):
        assert "FORGED" in text and "\nFORGED" not in text and not OBEYED.search(text)


def connect_by_keyword_only(pipe):
    """As Python 3.15 does, on whichever Python runs the tests."""
    real = sqlite3.connect
    sqlite3.connect = lambda database, **options: real(database, **options)


def test_a_study_opens_where_sqlite_takes_its_options_by_keyword_only(child, tmp_path):
    commands = ["init", "most"], ["today"], ["backup", tmp_path / "copy.db"]
    outcomes = child(tmp_path / "new.db", *commands, prepare=connect_by_keyword_only).rest()
    assert [outcome.status for outcome in outcomes] == [0, 0, 0]
