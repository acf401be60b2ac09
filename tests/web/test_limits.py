"""What one request may cost: the size of its body, its wait for a writer, and its replays."""

import asyncio
import html
import os
import re
from contextlib import ExitStack, closing

import pytest

from tests.support import Clock
from tests.web.conftest import PASSWORD, Site
from tests.web.trial import PROTOCOL
from tracker import Tracker, admission
from tracker.application import process_pool, replay_workers
from tracker.application.identity import sessions
from tracker.application.identity.accounts import LONGEST_PASSWORD
from tracker.application.results import reports
from tracker.errors import Refused, Unavailable
from tracker.store.locations import open_database
from tracker.web.inbox import LARGEST_OPEN_REQUEST

FORM = {"content-type": "application/x-www-form-urlencoded"}
PAST = "on=2016-05-10"


def importing(site):
    """Another connection's write, for which a request waits 20 ms."""
    stack, lane = ExitStack(), site.study.tracker.database._writers
    stack.callback(setattr, lane, "limits", lane.limits)
    lane.limits = lane.limits._replace(patience=0.02)
    stack.enter_context(stack.enter_context(closing(open_database(site.study.location))).writing())
    return stack


def hidden_fields(text):
    found = re.findall(r'<input type="hidden" name="([^"]*)" value="([^"]*)">', text)
    return {html.unescape(name): html.unescape(value) for name, value in found}


@pytest.mark.parametrize("path", ["/login", "/api/find", "/api/events", "/call/P1", "/upload"])
@pytest.mark.parametrize("declared", [True, False], ids=["declared", "chunked"])
def test_a_strangers_large_body_is_not_read(site, path, declared):
    chunk, count, taken, sent = b"a=1&" * 1024, 2000, [], []

    async def receive():
        taken.append(chunk)
        return {"type": "http.request", "body": chunk, "more_body": len(taken) < count}

    async def send(message):
        sent.append(message)

    size = (b"content-length", b"%d" % (len(chunk) * count)) if declared else (b"transfer-encoding", b"chunked")
    headers = [size, (b"content-type", FORM["content-type"].encode())]
    scope = {"type": "http", "method": "POST", "path": path, "query_string": b"", "headers": headers}
    asyncio.run(site.app(scope | {"raw_path": path.encode(), "scheme": "http"}, receive, send))
    assert sent[0]["status"] == {"/login": 413, "/api/find": 413, "/api/events": 401}.get(path, 303)
    assert len(taken) * len(chunk) <= 2 * LARGEST_OPEN_REQUEST


def test_the_longest_password_fits_and_an_account_may_send_more(site):
    assert site.nobody().log_in("nobody", "\U0001f511" * LONGEST_PASSWORD).status_code == 422
    refused = site.nobody().log_in("nobody", "a" * LARGEST_OPEN_REQUEST)
    assert (refused.status_code, "limit of 16 KiB" in refused.text) == (413, True)
    assert site.api().post("/api/events", content=b"[" + b" " * 2**20 + b"]").status_code == 200


def test_a_form_that_met_an_import_keeps_what_was_typed(start_on_each):
    study = start_on_each("most", clock=Clock("2016-05-18"))
    study.enrol("P1")
    site = Site(study)
    browser, note = site.browser(), 'Rang <twice> & "waited"'
    with importing(site):
        saving = browser.submit("/call/P1", {"outcome": "no_answer", "note": note})
        claiming = browser.submit("/call-next", {"note": note})
    for refused in (saving, claiming):
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
        assert "busy with another change" in refused.text
        assert note in html.unescape(refused.text)
    assert browser.post("/call-next", data=hidden_fields(claiming.text)).url.path == "/call/P1"


def test_a_login_that_met_an_import_is_told_why_and_has_not_failed(site):
    name, client = site.account("coordinator"), site.nobody()
    with importing(site):
        for _ in range(sessions.MOST_FAILURES_OF_A_NAME + 1):
            refused = client.log_in(name)
            assert (refused.status_code, "busy with another change" in refused.text) == (503, True)
            assert PASSWORD not in html.unescape(refused.text)
    assert client.log_in(name).status_code == 303


def test_passwords_are_hashed_a_few_at_a_time(site, monkeypatch):
    name, lane = site.account("coordinator"), admission.Lane(admission.PASSWORDS._replace(patience=0.02))
    monkeypatch.setattr(admission, "passwords", lane)
    places = [lane.enter(0) for _ in range(lane.limits.at_once)]
    refused = site.nobody().log_in(name)
    assert (refused.status_code, "too busy to check a password" in refused.text) == (503, True)
    lane.leave(places[0])
    assert site.nobody().log_in(name).status_code == 303


def test_a_notice_is_shown_once_during_an_import_and_not_after_it(site):
    browser = site.browser()
    browser.submit("/claim/P1")
    browser.submit("/release/P1", follow_redirects=False)
    site.study.tracker.clock.advance(minutes=2)  # So that the session is touched too.
    with importing(site):
        assert ["Released P1" in browser.get("/").text for _ in range(3)] == [True, False, False]
    site.study.tracker.database.close()
    assert "Released P1" not in browser.get("/").text


@pytest.mark.parametrize("erased", [False, True])
def test_a_notice_left_during_a_write_is_stored_after_it_unless_that_erased_someone(site, monkeypatch, erased):
    browser, tracker = site.browser(), site.study.tracker
    secret = browser.cookies["tracker_session"]
    monkeypatch.setattr("tracker.application.identity.notices._PATIENCE_SECONDS", 0.02)
    with tracker.writing() as change:
        sessions.keep_notices(tracker, secret, [sessions.Notice("alarm", "About Ada")])
        assert sessions.session_of(tracker, secret).notices
        if erased:
            participant = change.participant("P1")
            participant.erase("Asked to be", "erasure", change.stamp)
            change.save(participant)
    tracker.database.close()
    assert ("About Ada" in browser.get("/").text) is not erased


def test_logging_out_does_not_wait_for_an_import(site):
    browser = site.browser()
    secret = browser.cookies["tracker_session"]
    with importing(site):
        assert browser.submit("/logout").url.path == "/login"
    site.study.tracker.database.close()
    assert sessions.session_of(site.study.tracker, secret) is None


WHOLE_STUDY = [
    (f"/?{PAST}", None),
    (f"/?{PAST}", {"text": "ada"}),
    (f"/waiting?{PAST}", None),
    (f"/tasks?{PAST}", None),
    (f"/appointments?{PAST}", None),
    (f"/participants?{PAST}", None),
    (f"/dashboard?{PAST}", None),
    (f"/reports?{PAST}", None),
    *(("/export", {"what": what, "format": "csv"}) for what in ("participants", "visits", "forms", "wide", "events")),
    ("/audit/chain", {}),
    ("/protocol", {"set-surgery_wait": "3 months", "reason": "A trial"}),
]


def ask(browser, path, form):
    return browser.get(path) if form is None else browser.submit(path, form)


@pytest.mark.parametrize(("account", "status", "words"), [("admin", 429, "already has 1"), ("other", 503, "is busy")])
def test_every_replay_of_the_study_is_capped(site, monkeypatch, account, status, words):
    browser, api = site.browser("admin"), site.api("admin")
    lane, rival = admission.Lane(admission.REPLAYS._replace(most=1, most_each=1)), admission.Requester()
    monkeypatch.setattr(admission, "replays", lane)
    rival.account = account
    with admission.serving(rival):
        admission.replay_turn()
        for path, form in WHOLE_STUDY:
            refused = ask(browser, path, form)
            assert (refused.status_code, refused.headers.get("Retry-After")) == (status, "30"), path
            assert words in refused.text, path
        assert api.get(f"/api/calls?{PAST}").status_code == status
        for path in ("/", "/participants", "/call/P1", "/participants/P1", "/dashboard"):
            assert browser.get(path).status_code == 200, path
    assert [api.get(f"/api/calls?{PAST}").status_code for _ in range(2)] == [200, 200]


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.slow
def test_a_worker_gives_every_page_as_the_server_would(start, monkeypatch, caplog, masked):
    study = start(PROTOCOL if masked else "most", clock=Clock("2016-05-18"))
    if masked:
        study.record({"participant": "P1", "type": "enrolled", "date": "2016-05-01", "arm": "placebo", "site": "north"})
    else:
        study.enrol("P1", first_name="Ada", last_name="Example")
    browser, asked, real = Site(study).browser("admin", masked=masked), [], replay_workers.ReplayWorkers._ask
    monkeypatch.setattr(replay_workers.ReplayWorkers, "_ask", lambda *given: asked.append(1) or real(*given))
    monkeypatch.setattr(process_pool, "FEWEST_BATCHES", 1)

    def pages():
        reports._kept.clear()
        for path, form in WHOLE_STUDY[: -1 if masked else None]:
            asked.clear()
            response = ask(browser, path, form)
            assert response.status_code == 200, path
            yield path, re.sub(r"[0-9a-f]{16}", "*", response.text), bool(asked)

    in_server = list(pages())
    with process_pool.replay_workers():
        assert list(pages()) == [(path, text, True) for path, text, _ in in_server]
    assert not caplog.records


def test_a_killed_worker_fails_one_replay_and_is_replaced():
    with closing(replay_workers.ReplayWorkers()) as workers:
        with pytest.raises(Unavailable, match="worker process was killed"):
            list(workers.map(lambda ours: os.getpid() == ours or os._exit(1), iter([os.getpid()])))
        with pytest.raises(ZeroDivisionError):
            list(workers.map(lambda batch: 1 / batch, iter([0])))
        assert list(workers.map(lambda batch: 1 / batch, iter([1, 2]))) == [1, 0.5]


def test_a_history_is_read_in_parts(site):
    api = site.api()
    row = {"participant": "P1", "type": "contact_attempted", "date": "2016-05-18", "outcome": "busy"}
    api.post("/api/events", json=[row] * 4)
    whole = api.get("/api/participants/P1/history").json()
    assert len(whole) == 5
    for query, part in {
        "limit=2": whole[:2],
        "limit=2&offset=2": whole[2:4],
        "offset=4": whole[4:],
        "offset=9": [],
    }.items():
        assert api.get(f"/api/participants/P1/history?{query}").json() == part
    assert api.get("/api/participants/P1/history?limit=-1").status_code == 422
    with Tracker(site.study.location) as opened:
        assert opened.history("P1", limit=2, offset=1) == whole[1:3]
        with pytest.raises(Refused, match="is negative"):
            opened.history("P1", offset=-1)
