"""Logins, sessions, and what guards a request."""

import re

import pytest

from tests.web.conftest import PASSWORD, Client, Site
from tracker.application.access import Account
from tracker.application.identity import access_log, accounts
from tracker.application.tracker import Tracker
from tracker.errors import Unavailable
from tracker.web.page import COOKIE
from tracker.web.session_cookie import HOST_COOKIE

BARE = "study: bare\nsites: {iowa: {label: Iowa}}\n"


@pytest.fixture
def site(start):
    """Logins need no rules, and these are quick to read."""
    return Site(start(BARE))


def logged_in(browser):
    return browser.get("/password", follow_redirects=False).status_code == 200


def test_a_session_lasts_from_login_to_logout(start_on_each):
    site = Site(start_on_each(BARE))
    browser = site.nobody()
    browser.get("/login")
    before = browser.cookies[COOKIE]
    cookie = browser.log_in(site.account("auditor")).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and before not in cookie
    copied = Client(site.app, cookies={COOKIE: browser.cookies[COOKIE]})
    assert logged_in(copied)
    assert browser.submit("/logout").url.path == "/login"
    assert not logged_in(copied)
    assert {"login", "logout"} == {row["action"] for row in access_log.entries(site.study.tracker, "auditor")}
    assert site.nobody().log_in("a\x00b", "\x00").status_code == 422


def test_over_tls_the_cookie_is_secure(site):
    assert "Secure" in Client(site.app, "https://testserver").log_in(site.account("auditor")).headers["set-cookie"]


def test_over_tls_a_browser_has_a_cookie_that_no_subdomain_can_set_and_a_script_keeps_the_old_name(site):
    name, as_browser = site.account("auditor"), {"Sec-Fetch-Site": "same-origin"}
    browser, script = Client(site.app, "https://testserver", headers=as_browser), Client(site.app, "https://testserver")
    flags = browser.log_in(name).headers["set-cookie"].split("; ")[1:]
    assert sorted(flags) == ["HttpOnly", "Path=/", "SameSite=lax", "Secure"]
    script.log_in(name)
    assert (list(browser.cookies), list(script.cookies)) == ([HOST_COOKIE], [COOKIE])
    assert logged_in(browser) and logged_in(script)
    planted = {COOKIE: script.cookies[COOKIE]}
    assert not logged_in(Client(site.app, "https://testserver", headers=as_browser, cookies=planted))
    removal = browser.submit("/logout", follow_redirects=False).headers["set-cookie"]
    assert removal.startswith(HOST_COOKIE) and "Secure" in removal and not browser.cookies
    without_tls = Client(site.app, headers=as_browser)
    without_tls.log_in(name)
    assert list(without_tls.cookies) == [COOKIE] and logged_in(without_tls)


def test_a_new_login_ends_the_session_that_this_browser_had_and_no_other(site):
    browser, elsewhere = site.browser("auditor"), site.browser("auditor")
    copied = Client(site.app, cookies={COOKIE: browser.cookies[COOKIE]})
    assert browser.log_in("auditor", "not the password").status_code == 422 and logged_in(copied)
    assert browser.log_in(site.account("coordinator")).status_code == 303
    assert (logged_in(browser), logged_in(copied), logged_in(elsewhere)) == (True, False, True)


def test_a_session_ends_after_an_idle_hour_and_after_12_in_all(site):
    idle, busy = site.browser(), site.browser()
    for half_hours in range(1, 25):
        site.study.clock.advance(minutes=30)
        assert logged_in(busy) == (half_hours < 24)
        if half_hours == 2:
            assert not logged_in(idle)
    assert busy.get("/password", headers={"accept": "application/json"}).status_code == 401


def test_a_login_goes_back_only_to_this_site(site):
    assert site.nobody().get("/access?page=2").url.params["next"] == "/access?page=2"
    given = {"name": site.account("auditor"), "password": PASSWORD}
    for back in ("/access?page=2", "//testserver/x", "/\\testserver", "http://testserver/x", "/\t/testserver"):
        response = site.nobody().submit("/login", given | {"next": back}, follow_redirects=False)
        assert response.headers["location"] == (back if back.startswith("/access") else "/")


def test_a_form_needs_its_own_sessions_token(site):
    browser, other = site.browser(), site.browser()
    theirs = re.search(r'name="csrf" value="(\w+)"', other.get("/password").text)[1]
    for fields in ({}, {"csrf": theirs}, {"csrf": "é"}):
        assert browser.post("/logout", data=fields).status_code == 403
    assert browser.submit("/logout", headers={"sec-fetch-site": "cross-site"}).status_code == 403
    assert logged_in(browser)
    assert site.nobody().post("/login", data={"name": "coordinator", "password": PASSWORD}).status_code == 403


def test_a_session_and_a_token_do_not_stand_for_each_other(site):
    browser, token = site.browser(), accounts.issue_token(site.study.tracker, "coordinator")
    for header in ("", "Bearer", f"Basic {token}", f"Bearer {token}x", f"Bearer {browser.cookies[COOKIE]}"):
        response = browser.get("/api/calls", headers={"authorization": header})
        assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")
    assert not logged_in(Client(site.app, cookies={COOKIE: token}))


def test_every_failed_login_is_told_alike_and_an_unknown_name_is_not_kept(site):
    tracker, browser = site.study.tracker, site.nobody()
    accounts.change_account(tracker, site.account("admin"), disabled=True)
    accounts.add_account(tracker, Account("script", "auditor"), None)
    for name, password in ((site.account("auditor"), "wrong"), ("admin", PASSWORD), ("script", ""), ("s3cret", "x")):
        response = browser.log_in(name, password)
        assert response.status_code == 422 and "The name or the password is wrong." in response.text
    failed = {row["account"] for row in access_log.entries(tracker, action="login_failed")}
    assert failed == {"auditor", "admin", "script", "(unknown)"}


def test_five_failures_stop_a_name_for_15_minutes(start_on_each):
    site = Site(start_on_each(BARE))
    name, browser = site.account("auditor"), site.nobody()
    assert [browser.log_in(name, "wrong").status_code for _ in range(6)] == [422] * 5 + [429]
    assert browser.log_in(site.account("admin")).status_code == 303
    site.study.clock.advance(minutes=14)
    assert browser.log_in(name).status_code == 429
    site.study.clock.advance(minutes=1)
    assert browser.log_in(name).status_code == 303


def test_thirty_failures_stop_an_address(site):
    name, browser = site.account("auditor"), site.nobody()
    assert [browser.log_in(f"name{number}").status_code for number in range(31)] == [422] * 30 + [429]
    assert browser.log_in(name).status_code == 429
    assert Client(site.app, client=("another", 1)).log_in(name).status_code == 303


def change(browser, old=PASSWORD, new=" a new password ", again=None):
    return browser.submit("/password", {"current_password": old, "password": new, "password_again": again or new})


def test_anyone_changes_their_own_password_given_the_old_one(site):
    here, elsewhere = site.browser("auditor"), site.browser("auditor")
    for field, given in {
        "current_password": {"old": "x"},
        "password": {"new": "x"},
        "password_again": {"again": "x"},
    }.items():
        response = change(here, **given)
        assert response.status_code == 422 and f'href="#{field}"' in response.text
    assert "Your password is changed" in change(here).text
    assert logged_in(here) and not logged_in(elsewhere)
    assert [elsewhere.log_in("auditor", each).status_code for each in (PASSWORD, " a new password ")] == [422, 303]
    assert [change(here).status_code for _ in range(6)] == [422] * 5 + [429]


@pytest.mark.parametrize("path", ["/login", "/api/calls", "/nowhere", "/static/base.css"])
def test_every_response_has_the_headers(site, path):
    headers = site.nobody().get(path).headers
    assert "object-src 'none'" in headers["content-security-policy"]
    assert "default-src 'none'" in headers["content-security-policy"] and "unsafe" not in str(headers)
    assert (headers["x-content-type-options"], headers["x-frame-options"]) == ("nosniff", "DENY")
    assert headers["cache-control"] == ("no-cache" if "static" in path else "no-store")


def test_a_database_that_fails_midway_gets_a_page_that_says_so(site, monkeypatch):
    browser = site.browser()

    def gone(*given):
        raise Unavailable("The database has gone.")

    monkeypatch.setattr(Tracker, "reading", gone)
    response = browser.get("/password")
    assert response.status_code == 503 and "The database has gone." in response.text
