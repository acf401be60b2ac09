"""Setting up in the browser, in this process and without scripts."""

import html
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

from tests.formats.redcap.projects import item, project
from tests.support import Clock
from tests.web.conftest import PASSWORD, Client
from tests.web.routes import ROUTES, SIGNED
from tracker.application import queries
from tracker.application.access import Account
from tracker.application.identity import access_log, accounts, first_admin
from tracker.application.plans.starters import STARTERS
from tracker.application.protocols.new_study import find_protocol, start_study
from tracker.application.tracker import Tracker
from tracker.errors import Refused
from tracker.protocol.loader import shipped
from tracker.reminders.service import Service
from tracker.web.app import create_app
from tracker.web.set_up.front import Front

ADMIN = {"name": "ana", "password": PASSWORD, "password_again": PASSWORD}
STUDY = ADMIN | {"study_name": "Heart <Study>", "time_zone": "Europe/London"}
TV = b"STUDYID,DOMAIN,VISITNUM,VISIT,VISITDY,ARM\nS1,TV,1,DOSE,1,\nS1,TV,2,WEEK 2,15,Active\nS1,TV,3,FOLLOW UP,,\n"


class Inputs(HTMLParser):
    """What a browser would send of a page's form."""

    def __init__(self, text):
        super().__init__()
        self.values, self.inside, self.action = {}, None, None
        self.feed(text.partition("<main")[2])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "form":
            self.action = given["action"]
        elif tag in ("select", "textarea"):
            self.inside = name
        elif tag == "option" and ("selected" in given or self.inside not in self.values):
            self.values[self.inside] = [given["value"]]
        elif tag == "input" and kind != "file" and (kind not in ("radio", "checkbox") or "checked" in given):
            self.values.setdefault(name, []).append(given.get("value") or "")

    def handle_data(self, data):
        if self.inside and self.lasttag == "textarea":
            self.values[self.inside] = [data]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.inside = None


class Founder(Client):
    """Stays on a page, and sends its form as it stands but for what is typed."""

    def __init__(self, location):
        self.tracker, self.opened = Tracker(location, Clock("2030-01-07")), 0
        self.front = Front(self.tracker, self.open_study)
        super().__init__(self.front)
        self.front.set_up.look()
        self.link = self.front.set_up.link
        self.page = self.get(self.link)

    def open_study(self):
        self.opened += 1
        return create_app(self.tracker, Service(self.tracker))

    def send_form(self, typed=(), file=None, status=200):
        form = Inputs(self.page.text)
        self.page = self.post(form.action, data=form.values | dict(typed), files=file and {"file": file})
        assert self.page.status_code == status, self.text
        return self

    def go(self, path):
        self.page = self.get(path)
        return self

    def value(self, name):
        return Inputs(self.page.text).values[name][0]

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", self.page.text.partition("<main")[2])).split())

    @property
    def protocol(self):
        with self.tracker.reading() as view:
            return view.protocol


@pytest.fixture
def founder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = []

    def founder(location="tracker.db"):
        made.append(Founder(location))
        return made[-1]

    yield founder
    for each in made:
        each.tracker.database.close()


def test_three_pages_make_the_study_and_log_its_admin_in(founder, new_location):
    ana = founder(new_location())
    assert ana.tracker.database.place in ana.text
    ana.send_form(STUDY | {"site_1_name": "St James's", "site_1_phone": "0113 496 0000"})
    ana.send_form({"visit_1_due": "4"})
    assert "4-month call 7 May 2030 23 Apr 2030 to 21 May 2030" in ana.text
    assert not ana.tracker.database.exists() and ana.opened == 0
    ana.send_form()
    assert ana.page.url.path == "/welcome" and "Heart <Study> is running" in ana.text and ana.opened == 1
    assert all(path in ana.page.text for path in ('action="/upload"', 'href="/enrol"', 'href="/accounts#add"'))
    document = ana.protocol.document
    assert (document.timezone, document.phone_region) == ("Europe/London", "GB")
    assert [(site.label, site.phone) for site in document.sites.values()] == [("St James's", "0113 496 0000")]
    assert [(row["name"], row["role"]) for row in accounts.accounts(ana.tracker)] == [("ana", "admin")]
    assert {(row["account"], row["action"]) for row in access_log.entries(ana.tracker)} == {
        ("ana", "account_added"),
        ("ana", "login"),
    }
    assert ana.get("/healthz").json() == {"status": "ok"}
    assert Client(ana.front).log_in("ana").status_code == 303


def test_nothing_else_is_open_with_or_without_the_link(founder, tmp_path):
    ana = founder()
    stranger = Client(ana.front)
    for route in {*ROUTES, *SIGNED} - {"GET /healthz", "GET /static/{path}"}:
        method, path = route.split()
        for client in (ana, stranger):
            assert client.request(method, re.sub(r"[{}]", "", path)).status_code == 403, route
    health = stranger.get("/healthz")
    assert (health.status_code, health.json()["cause"]) == (503, "no study has been set up")
    for path in ("/setup", "/setup?key=", "/setup?key=é", ana.link[:-1], "/setup/schedule", "/setup/calendar"):
        for answer in (stranger.get(path), stranger.post(path, data=Inputs(ana.page.text).values | STUDY)):
            assert answer.status_code == 403 and str(tmp_path) not in answer.text
    assert ana.post("/setup", data=STUDY).status_code == 403
    assert ana.front.set_up.answers.name == "" and list(tmp_path.iterdir()) == []


def test_the_key_is_on_no_page_and_dies_with_the_set_up(founder):
    ana = founder()
    key = ana.link.partition("=")[2]
    assert len(key) >= 43 and key not in founder("other.db").link
    assert str(ana.page.url).endswith("/setup") and key not in ana.page.text + str(ana.cookies)
    second = Client(ana.front)
    second.get(ana.link)
    last = Inputs(ana.send_form(STUDY).send_form().page.text).values
    ana.send_form()
    for answer in (second.get(ana.link), second.get("/setup"), second.post("/setup/calendar", data=last)):
        assert answer.status_code == 403 and "Set-up is over" in answer.text
    assert second.get("/").url.path == "/login"


def test_a_refusal_or_going_back_loses_nothing(founder):
    ana = founder().send_form(STUDY | {"name": "", "time_zone": "", "site_1_name": "Leeds"}, status=422)
    assert "Login name: is blank" in ana.text and "Time zone: choose" in ana.text
    assert ana.value("study_name") == "Heart <Study>" and PASSWORD not in ana.page.text
    ana.send_form({"name": "ana", "time_zone": "Asia/Tokyo", "rows": "add site"}).send_form({"site_2_name": "York"})
    ana.send_form({"visit_2_due": "soon", "questionnaire_1_question_1": "Sleeping well?"}, status=422)
    ana.send_form({"back": "yes"})
    assert (ana.value("name"), ana.value("site_2_name")) == ("ana", "York")
    ana.send_form({"start": "clinic-visits"}).send_form({"back": "yes"}).send_form({"start": "phone-follow-up"})
    assert (ana.value("visit_2_due"), ana.value("questionnaire_1_question_1")) == ("soon", "Sleeping well?")
    ana.send_form({"visit_2_due": "7"}).go("/setup/schedule")
    assert ana.value("visit_2_due") == "7"
    ana.send_form().send_form()
    assert "Sleeping well?" in queries.protocol_text(ana.tracker) and list(ana.protocol.document.sites) == [
        "leeds",
        "york",
    ]
    assert Client(ana.front).log_in("ana").status_code == 303


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({"password_again": "something else"}, "is not the same as the password"),
        ({"password": "short", "password_again": "short"}, "needs 8 to"),
        ({"password": "Password1", "password_again": "Password1"}, "is too common"),
        ({"password": "", "password_again": ""}, "Password: choose one"),
        ({"time_zone": "Mars/Olympus"}, "is not a known time zone"),
        ({"country": "ZZ"}, "Country: choose one"),
        ({"start": "/etc/hostname"}, "Start from: choose one"),
        ({"start": "file"}, "choose a file"),
    ],
)
def test_a_bad_first_page_cannot_be_skipped(founder, typed, told):
    ana = founder().send_form(STUDY | typed, status=422)
    assert told in ana.text and told in ana.go("/setup/calendar").text


def test_only_the_study_that_was_shown_starts(founder):
    ana = founder().send_form(STUDY).send_form()
    shown = ana.page
    ana.go("/setup/schedule").send_form({"visit_1_due": "2"})
    ana.page = shown
    assert "have changed" in ana.send_form(status=422).text and "2-month call" in ana.text
    assert not ana.tracker.database.exists()


def test_a_study_whose_admin_fails_is_not_made_and_can_be_tried_again(founder, new_location):
    location = new_location()
    with Tracker(location) as tracker, pytest.raises(Refused, match="control character"):
        first_admin.start_with_admin(tracker, find_protocol("most"), first_admin.FirstAdmin("a\nb", "hash"), "here")
    ana = founder(location)
    assert ana.front.set_up.need == "study"
    assert ana.send_form(STUDY).send_form().send_form().page.url.path == "/welcome"


@pytest.mark.parametrize("name", ["most", "halt-c"])
@pytest.mark.slow
def test_a_shipped_study_keeps_its_text_but_for_what_was_typed(founder, name):
    ana = founder().send_form(STUDY | {"start": name, "site_1_name": "Leeds"})
    assert "is not a" in ana.send_form({"parameter_study_end": "soon"}, status=422).text
    ana.send_form({"parameter_study_end": "2040-06-30", "site_1_phone": "0113 496 0000"}).send_form()
    sites = list(ana.protocol.document.sites.values())
    assert (len(sites), sites[0].phone, sites[-1].label) == (3, "0113 496 0000", "Leeds")
    assert (str(ana.protocol.study_end), ana.protocol.title) == ("2040-06-30", "Heart <Study>")
    assert len(set(shipped()[name].splitlines()) - set(queries.protocol_text(ana.tracker).splitlines())) <= 4


@pytest.mark.parametrize("name", STARTERS)
def test_each_starter_starts_as_it_stands(founder, name):
    ana = founder().send_form(STUDY | {"start": name}).send_form()
    assert "For someone enrolled on Monday 7 January 2030" in ana.text
    assert ana.send_form().protocol.title == "Heart <Study>"


def test_a_redcap_project_is_given_the_days_and_windows_that_it_lacks(founder):
    events = [(f"{code}_arm_1", code.title(), 1, n, (0, 0), ["form"]) for n, code in enumerate(["start", "mid", "end"])]
    file = project({"form": [item("record_id", "ID"), item("phone", "Phone")]}, events)
    ana = founder().send_form(STUDY, (file, Path(file).read_bytes()))
    assert "no day for 3 visits" in ana.text
    ana.send_form({"due_start_arm_1": "0 days", "due_mid_arm_1": "half a year", "window_end_arm_1": "5"}, status=422)
    assert "End, due after: is needed" in ana.text
    assert "Usual window: is needed" in ana.text and "Mid, due after: needs a whole number" in ana.text
    ana.send_form({"due_mid_arm_1": "6 months", "window_days": "3", "window_mid_arm_1": "10", "window_end_arm_1": ""})
    assert "Start 7 Jan 2030 4 Jan 2030 to 10 Jan 2030" in ana.text
    assert "Mid 7 Jul 2030 27 Jun 2030 to 17 Jul 2030" in ana.text
    assert "nobody is called for them: End" in ana.text
    assert not re.search("--|`|_arm_|redcap_fields|tracker-upload", ana.text)
    assert ana.send_form().protocol.document.phone_region == "GB"


def test_an_sdtm_file_shows_each_arms_calendar(founder):
    ana = founder().send_form(STUDY, ("../tv.csv", TV))
    assert "14 days after study day 1" in ana.text
    assert "Usual window: is needed" in ana.send_form(status=422).text
    ana.send_form({"window_days": "2", "due_FOLLOW UP": "8 weeks"})
    assert ana.text.count("For someone enrolled") == 2
    in_arm, others = ana.text.split("Anyone else")
    assert "WEEK 2 21 Jan 2030 19 Jan 2030 to 23 Jan 2030" in in_arm and "WEEK 2" not in others
    assert "FOLLOW UP 4 Mar 2030" in others
    assert list(ana.send_form().protocol.visits) == ["DOSE", "WEEK 2", "FOLLOW UP"]


@pytest.mark.parametrize("content", [b"", b"\x00\xff\xfe", b"<ODM", b"id,name\n1,Ann\n", b"study: x\nvisits: 3\n"])
def test_a_file_that_plans_no_study_is_refused_at_its_input(founder, content):
    ana = founder().send_form(STUDY, ("mine.xml", content), status=422)
    assert 'href="#file"' in ana.page.text and "mine.xml" in ana.text and "tracker-upload" not in ana.text
    assert "Calls and visits" in ana.send_form({"start": "phone-follow-up"}, ("mine.xml", content)).text


def test_a_study_with_no_account_gets_only_its_admin(founder, most):
    ana = founder(most.location)
    assert "study_name" not in ana.page.text and ana.get("/healthz").status_code == 200
    assert ana.get("/").url.path == "/login" and ana.get("/setup/schedule").url.path == "/setup"
    before = queries.protocol_text(ana.tracker)
    assert ana.send_form(STUDY).page.url.path == "/welcome"
    assert queries.protocol_text(ana.tracker) == before and ana.get(ana.link).status_code == 403


def test_commands_can_overtake_the_set_up(founder):
    ana = founder().send_form(STUDY).send_form()
    with Tracker("tracker.db") as other:
        start_study(other, find_protocol("most"))
        assert "has no account yet" in ana.send_form().text and ana.protocol.title == "MOST"
        accounts.add_account(other, Account("robot", "auditor"), None)
    assert "Set-up is over" in ana.send_form(ADMIN, status=403).text and ana.opened == 1
    with pytest.raises(Refused, match="has an account already"):
        first_admin.add_first_admin(ana.tracker, first_admin.FirstAdmin("ana", "hash"), "here")
