"""Accounts and tokens, by page and by command."""

import re
from pathlib import Path

import pyotp
from argon2 import extract_parameters

from tests.cli.conftest import run  # noqa: F401
from tests.savings import hash_as_usual
from tests.web.conftest import PASSWORD, Client, Site
from tests.web.test_sessions import BARE, logged_in
from tracker.application.identity import access_log, accounts, second_factor, sessions
from tracker.application.tracker import Tracker

ANA = {"name": "ana/é <b>", "role": "interviewer", "site": "iowa", "password": PASSWORD}


def status_with(site, token):
    return Client(site.app).get("/api/calls", headers={"authorization": f"Bearer {token}"}).status_code


def test_an_admin_adds_changes_and_disables_an_account(start_on_each):
    site = Site(start_on_each(BARE))
    admin, ana, tracker = site.browser("admin"), site.nobody(), site.study.tracker
    added = admin.submit("/accounts", ANA | {"state": "masked"}).text
    assert "Added ana/é &lt;b&gt;." in added and "hides nothing" in added
    page = admin.get(re.search(r'href="(/account\?name=ana[^"]+)', added)[1]).text
    assert all(mark in page for mark in ('"interviewer" checked', '"iowa" selected', '"masked" checked'))
    ana.log_in(ANA["name"])
    token = accounts.issue_token(tracker, ANA["name"])
    assert ana.get("/access").status_code == 403
    auditor = {"name": ANA["name"], "role": "auditor"}
    admin.submit("/account", auditor)
    assert ana.get("/access").status_code == 200
    admin.submit("/account", auditor | {"state": "disabled"})
    assert (logged_in(ana), status_with(site, token), ana.log_in(ANA["name"]).status_code) == (False, 401, 422)
    admin.submit("/account", auditor | {"password": "another password"})
    assert (logged_in(ana), status_with(site, token)) == (False, 200)
    assert ana.log_in(ANA["name"], "another password").status_code == 303
    logged = {row["action"]: row["detail"] for row in access_log.entries(tracker, "admin")}
    assert logged["role_changed"] == "ana/é <b> (interviewer, site iowa, masked) -> ana/é <b> (auditor)"
    assert {"account_added", "account_disabled", "account_enabled", "password_changed"} < set(logged)


def test_a_refusal_names_its_field_and_keeps_what_was_typed(site):
    admin = site.browser("admin")
    for field, value in (("name", ""), ("name", "ADMIN"), ("role", ""), ("site", "ohio"), ("password", "short")):
        response = admin.submit("/accounts", ANA | {field: value})
        assert response.status_code == 422 and f'href="#{field}"' in response.text
        assert field == "site" or '"iowa" selected' in response.text
    assert len(accounts.accounts(site.study.tracker)) == 1
    assert admin.get("/account?name=nobody").status_code == 404


def test_nobody_locks_themselves_out_or_lifts_their_own_limits(site):
    admin = site.browser("admin")
    for fields in ({"role": "auditor"}, {"state": "disabled"}, {"state": "masked"}, {"site": "iowa"}):
        assert "lock you out" in admin.submit("/account", {"name": "admin", "role": "admin"} | fields).text
    for browser in (site.browser("admin", site="iowa"), site.browser("coordinator"), site.browser("auditor")):
        for path in ("/accounts", "/account", "/account/token", "/account/revoke"):
            assert browser.submit(path, {"name": "admin", "role": "admin"}).status_code == 403


def test_a_password_is_stored_at_the_usual_cost_and_logs_in(site, monkeypatch):
    hash_as_usual(monkeypatch)
    assert logged_in(site.browser("admin"))
    stored = b"".join(path.read_bytes() for path in site.study.folder.glob("*.db*"))
    cost = extract_parameters(re.search(rb"\$argon2id\$[^$]+\$[^$]+\$[^$]+\$[\w+/]+", stored)[0].decode())
    assert cost.memory_cost >= 64 * 1024 and cost.time_cost >= 3


def test_a_token_is_shown_once_never_stored_and_revoked_alone(site):
    admin = site.browser("admin")
    pages = [admin.submit("/account/token", {"name": "admin"}).text for _ in range(2)]
    tokens = [re.search(r'id="token">(\w+)', page)[1] for page in pages]
    stored = b"".join(path.read_bytes() for path in site.study.folder.glob("*.db*"))
    assert not any(secret.encode() in stored for secret in (*tokens, PASSWORD, *admin.cookies.values()))
    assert b"$argon2id$" in stored
    page = admin.get("/account?name=admin").text
    assert tokens[0] not in page and (first := accounts.digest_of(tokens[0])[:8]) in page
    assert admin.submit("/account/revoke", {"name": "admin"}).status_code == 404
    assert "Revoked 1 token." in admin.submit("/account/revoke", {"name": "admin", "token": first}).text
    assert [status_with(site, token) for token in tokens] == [401, 200]


def test_the_commands(run):  # noqa: F811
    run("init", "most")
    run("user", "add", "ana", "--role", "coordinator", "--site", "IOWA", "--password-stdin", input=PASSWORD + "\r\n")
    assert "only a token" in run("user", "add", "script", "--role", "auditor").stderr
    printed = run("token", "ana").stdout
    assert re.fullmatch(r"\w{64}\n", printed)
    with Tracker(str(Path("tracker.db")), run.clock) as tracker:
        assert sessions.log_in(tracker, "ana", PASSWORD, "here")
        assert sessions.token_holder(tracker, printed.strip()) == ("ana", "coordinator", "iowa", False)
        assert "hides nothing" in run("user", "change", "ana", "--all-sites", "--masked", "--role", "admin").stderr
        assert sessions.token_holder(tracker, printed.strip()) == ("ana", "admin", None, True)
        (token,) = run.json("user", "list")[0]["tokens"]
        assert token["id"] in run("user", "list").stdout
        run("token", "ana", "--revoke", token["id"])
        assert sessions.token_holder(tracker, printed.strip()) is None
    run("token", "script")
    run.clock.advance(minutes=1)
    assert "Revoked 1 token" in run("token", "script", "--revoke", "all").stderr
    assert [row["action"] for row in run.json("access", "--limit", "1")] == ["token_revoked"]
    assert [row["action"] for row in run.csv("access", "--account", "ana")] == ["login"]
    assert "role changed" in run("access").stdout


def test_the_commands_refuse_with_the_cause(run):  # noqa: F811
    run("init", "most")
    run("user", "add", "ana", "--role", "admin")
    run("user", "change", "ana", "--disabled")
    for words, status, cause in (
        ("user add Ana --role admin", 1, "is an account already"),
        ("user add bo --role boss", 2, "--role"),
        ("user add bo --role admin --site ohio", 1, "ohio"),
        ("user add bo --role admin --password-stdin", 1, "printable"),
        ("user change ana", 2, "Say what to change"),
        ("user change ana --site iowa --all-sites", 2, "not both"),
        ("token anna", 1, "did you mean ana"),
        ("token ana", 1, "is disabled"),
        ("token ana --revoke 1234", 1, "is not a token"),
    ):
        assert cause in run(*words.split(), status=status, input=b"not \xff UTF-8\n").stderr, words


def test_the_commands_manage_how_people_log_in(run):  # noqa: F811
    run("init", "most")
    added = run(
        "user", "add", "ana", "--role", "admin", "--sso", "Ana@Example.edu", "--password-stdin", input="password"
    )
    assert "too common" in added.stderr and "single sign-on as" in run("user", "list").stdout
    assert "too common" not in run("user", "change", "ana", "--password-stdin", input=PASSWORD).stderr
    assert [run("user", "second-factor", *words).stdout for words in ([], ["--required"], [])] == [
        "optional\n",
        "required\n",
        "required\n",
    ]
    with Tracker("tracker.db", run.clock) as tracker:
        half = sessions.log_in(tracker, "ana", PASSWORD, "here")
        code = pyotp.TOTP(second_factor.pending(tracker, half).offer.secret).at(run.clock())
        second_factor.finish_login(tracker, half, code, "here")
    keys = ("has_second_factor", "has_password", "sso_name")
    assert [run.json("user", "list")[0][key] for key in keys] == [True, True, "ana@example.edu"]
    run("user", "change", "ana", "--reset-second-factor", "--no-password", "--no-sso", "--unlink")
    assert [run.json("user", "list")[0][key] for key in keys] == [False, False, None]
    run("verify")


def test_a_token_by_command_expires_only_if_told_to(run):  # noqa: F811
    run.clock.set("2016-05-31")
    run("init", "most")
    run("user", "add", "ana", "--role", "admin")
    for expires in ([], ["--expires", "1 month"], ["--expires", "36 hours"], ["--expires", "2016-05-31"]):
        run.clock.advance(minutes=1)
        run("token", "ana", *expires)
    ends = [token["expires_at"] and token["expires_at"][:16] for token in run.json("user", "list")[0]["tokens"]]
    assert ends == [None, "2016-06-30T17:02", "2016-06-02T05:03", "2016-06-01T05:00"]
    for expires in ("", "soon", "0 days", "2016-05-30", "2016-02-30", "99999 years"):
        assert "expires" in run("token", "ana", "--expires", expires, status=1).stderr
