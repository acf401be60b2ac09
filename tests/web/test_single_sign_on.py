"""Single sign-on, against a real provider on loopback."""

import html
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import pytest
from joserfc.jwk import OctKey, RSAKey

from tests.web.conftest import PASSWORD
from tests.web.provider import SECRET, running, site_for
from tracker.application.access import Account
from tracker.application.identity import access_log, accounts, second_factor
from tracker.errors import Refused
from tracker.web.sso.provider import LIMITS
from tracker.web.sso.settings import read_settings

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")  # The provider's own use of Authlib.
ANA = "ana@example.edu"


@pytest.fixture(scope="module")
def shared():
    with running() as provider:
        yield provider


@pytest.fixture
def provider(shared):
    shared.behave()
    shared.knows("u1", email="Ana@Example.edu", email_verified=True)
    return shared


@pytest.fixture
def serve(provider, start, monkeypatch):
    def serve(issuer=provider.issuer, **settings):
        site = site_for(issuer, start, monkeypatch, **settings)
        accounts.add_account(site.study.tracker, Account("ana", "coordinator"), None, ANA)
        return site

    return serve


def way_back(provider, browser, subject="u1", query="", **form):
    sent = browser.get(f"/login/sso{query}", follow_redirects=False)
    back = urlsplit(provider.authorise(sent.headers["location"], sub=subject, **form))
    assert back.netloc == "127.0.0.1:8000"
    return f"{back.path}?{back.query}"


def sign_in(provider, site, subject="u1", **more):
    browser = site.nobody()
    return browser.get(way_back(provider, browser, subject, **more))


def is_in(answer):
    return 'data-account="ana"' in answer.text


def test_the_first_sign_in_links_the_account_and_leads_to_the_page_asked_for(provider, serve):
    site = serve()
    assert "Log in with Example University" in site.nobody().get("/tasks").text
    address = site.nobody().get("/login/sso", follow_redirects=False).headers["location"]
    asked = parse_qs(urlsplit(address).query)
    assert len({*asked["state"], *asked["nonce"], *asked["code_challenge"]}) == 3 and SECRET not in address
    answer = sign_in(provider, site, query="?next=/tasks%3Fsite%3Da")
    assert is_in(answer) and answer.url.raw_path == b"/tasks?site=a"
    assert sign_in(provider, site, query="?next=//127.0.0.1:1/").url.raw_path == b"/"
    tracker = site.study.tracker
    assert [row["detail"] for row in access_log.entries(tracker, action="sso_linked")] == [
        f"ana: u1 at {provider.issuer}"
    ]
    assert all("by single sign-on" in row["detail"] for row in access_log.entries(tracker, action="login"))


def test_once_linked_only_the_subject_counts(provider, serve):
    site = serve()
    assert is_in(sign_in(provider, site))
    provider.knows("u1", email="married@example.edu", email_verified=False)
    provider.knows("u2", email=ANA, email_verified=True)
    assert is_in(sign_in(provider, site))
    assert "linked to another identity" in sign_in(provider, site, "u2").text
    admin, form = site.browser("admin"), {"name": "ana", "role": "coordinator", "sso_name": ANA}
    admin.submit("/account", form)
    assert not is_in(sign_in(provider, site, "u2"))
    admin.submit("/account", form | {"reset": "unlink"})
    assert is_in(sign_in(provider, site, "u2")) and not is_in(sign_in(provider, site))


def test_the_same_subject_at_another_issuer_is_someone_else(provider, serve, monkeypatch):
    site = serve()
    assert is_in(sign_in(provider, site))
    with running() as other:
        other.knows("u1", email=ANA, email_verified=True)
        monkeypatch.setenv("TRACKER_OIDC_ISSUER", other.issuer)
        assert "linked to another identity" in sign_in(other, type(site)(site.study)).text


def test_only_a_verified_address_of_an_enabled_account_gets_in(provider, serve):
    site = serve()
    tracker = site.study.tracker
    accounts.add_account(tracker, Account("bo@example.edu", "admin"), PASSWORD)
    accounts.add_account(tracker, Account("kay", "admin"), None, "kay@example.edu")
    for claims, cause in (
        ({"email": ANA}, "has not verified"),
        ({"email": ANA, "email_verified": False}, "has not verified"),
        ({"email": ANA, "email_verified": "false"}, "has not verified"),
        ({"email": [ANA], "email_verified": True}, "did not send"),
        ({"email": "bo@example.edu", "email_verified": True}, "no account here"),
        ({"email": "\N{KELVIN SIGN}ay@example.edu", "email_verified": True}, "no account here"),
    ):
        provider.knows("u3", **claims)
        answer = sign_in(provider, site, "u3")
        assert answer.status_code == 422 and cause in answer.text
    accounts.change_account(tracker, "ana", disabled=True)
    assert "is disabled" in sign_in(provider, site).text
    assert [row["sso_linked"] for row in accounts.accounts(tracker)] == [False] * 3
    assert access_log.count(tracker, action="login_failed") == 7
    accounts.change_account(tracker, "ana", disabled=False)
    browser = site.nobody()
    assert is_in(browser.get(way_back(provider, browser)))
    accounts.change_account(tracker, "ana", sso_name=None)
    assert not is_in(browser.get("/")) and not is_in(sign_in(provider, site))


def test_the_operator_can_name_another_claim(provider, serve):
    site = serve(CLAIM="preferred_username")
    provider.knows("u4", preferred_username=ANA, email=ANA, email_verified=False)
    assert "has not verified" in sign_in(provider, site, "u4").text
    provider.knows("u4", preferred_username=ANA)
    assert is_in(sign_in(provider, site, "u4"))


def test_an_address_that_the_token_lacks_is_asked_for(provider, serve):
    provider.reissue = lambda claims: provider.signed({k: v for k, v in claims.items() if "email" not in k})
    assert is_in(sign_in(provider, serve()))


def test_the_provider_answers_for_the_second_factor(provider, serve):
    site = serve()
    browser = site.nobody()
    browser.get(way_back(provider, browser))
    second_factor.require(site.study.tracker, True)
    assert is_in(browser.get("/")) and is_in(sign_in(provider, site))
    assert "no password here" in browser.get("/password").text


def test_the_way_back_works_once_in_time_and_in_its_own_browser(provider, serve):
    site = serve()
    browser, other = site.nobody(), site.nobody()
    back = way_back(provider, browser)
    assert "begun somewhere else" in other.get(back).text
    way_back(provider, other)
    assert "begun somewhere else" in other.get(back).text
    copied = site.nobody()
    copied.cookies.update(browser.cookies)
    assert is_in(browser.get(back))
    assert "could not be confirmed" in copied.get(back).text
    assert "cancelled" in other.get(way_back(provider, other, action="deny")).text
    late = way_back(provider, other)
    site.study.clock.advance(minutes=15)
    assert "took too long" in other.get(late).text


def test_an_id_token_that_does_not_hold_is_refused(provider, serve, caplog):
    site, stray = serve(), RSAKey.generate_key(2048)
    wrong = [{"iss": "http://127.0.0.1:1"}, {"aud": "another"}, {"aud": "another", "azp": "tracker"}]
    wrong += [{"nonce": "another"}, {"nonce": None}, {"exp": 1}, {"sub": ""}]
    reissues = [lambda claims, change=change: provider.signed(claims | change) for change in wrong]
    reissues.append(lambda claims: provider.signed(claims, stray))
    reissues.append(lambda claims: provider.signed(claims, OctKey.import_key(SECRET), "HS256"))
    for provider.reissue in reissues:
        answer = sign_in(provider, site)
        assert answer.status_code in (422, 503) and not is_in(answer)
    assert caplog.text.count("Single sign-on failed") == len(reissues) and SECRET not in caplog.text
    provider.reissue = provider.signed
    assert is_in(sign_in(provider, site))


def test_a_wrong_set_up_is_named_in_the_servers_log(provider, serve, caplog):
    site = serve(CLIENT_SECRET="mistyped")
    for provider.metadata, cause in (
        ({"issuer": "http://127.0.0.1:1"}, "calls itself"),
        ({"token_endpoint": "ftp://127.0.0.1:1/"}, "has no TLS"),
        ({"jwks_uri": None}, "not what OpenID Connect"),
        ({"padding": "x" * 2**21}, "too large"),
    ):
        assert site.nobody().get("/login/sso").status_code == 503 and cause in caplog.text
    provider.behave()
    assert not is_in(sign_in(provider, site)) and "invalid_client" in caplog.text


def test_with_the_provider_down_a_password_still_works_from_the_same_page(serve, caplog):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        site = serve(f"http://127.0.0.1:{closed.getsockname()[1]}")
        browser = site.nobody()
        answer = browser.get("/login/sso")
    assert answer.status_code == 503 and "use a password" in answer.text and "could not be reached" in caplog.text
    csrf = answer.text.split('name="csrf" value="')[1].split('"')[0]
    form = {"csrf": csrf, "name": site.account("admin"), "password": PASSWORD}
    assert 'data-account="admin"' in browser.post("/login", data=form).text


@pytest.mark.slow
def test_a_provider_that_hangs_holds_up_nobody_else(provider, serve, caplog):
    site = serve(TIMEOUT_SECONDS="3")
    site.account("admin")
    provider.stall = stall = threading.Event()
    try:
        with site.nobody() as browser, ThreadPoolExecutor(50) as pool:  # One event loop, as in a server.
            waiting = [pool.submit(browser.get, "/login/sso", follow_redirects=False) for _ in range(50)]
            assert all(provider.stalled.acquire(timeout=30) for _ in range(LIMITS.at_once))
            assert browser.get("/healthz").status_code == 200
            assert not all(each.done() for each in waiting)
            assert {each.result().status_code for each in waiting} == {503}
            assert browser.log_in("admin").status_code == 303
    finally:
        provider.stall = None
        stall.set()
    assert "did not answer in time" in caplog.text
    assert is_in(sign_in(provider, site))


def test_a_name_signs_in_to_one_account(serve):
    admin = serve().browser("admin")
    answer = admin.submit("/accounts", {"name": "bo", "role": "admin", "sso_name": " ANA@example.edu"})
    assert answer.status_code == 422 and "already signs in as ana" in html.unescape(answer.text).lower()
    assert "/account?name=bo" not in answer.text


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("CLIENT_SECRET", "", "must be set"),
        ("ISSUER", "http://login.invalid", "must begin with https"),
        ("ISSUER", "https://127.0.0.1/.well-known/openid-configuration", "issuer alone"),
        ("PUBLIC_URL", "https://127.0.0.1/study", "with no path"),
        ("SCOPES", "email", "include openid"),
        ("TIMEOUT_SECONDS", "0", "from 1 to 60"),
        ("CLIENTID", "a", "did you mean CLIENT_ID"),
    ],
)
def test_a_bad_setting_is_named(name, value, cause):
    given = {"ISSUER": "https://127.0.0.1", "CLIENT_ID": "a", "CLIENT_SECRET": "b", "PUBLIC_URL": "https://127.0.0.1"}
    with pytest.raises(Refused, match=f"TRACKER_OIDC_{name} .*{cause}"):
        read_settings({f"TRACKER_OIDC_{key}": each for key, each in (given | {name: value}).items()})
