import re

import pytest
from starlette.testclient import TestClient

from tests.support import Clock
from tracker.application.access import Account
from tracker.application.identity import accounts
from tracker.reminders.service import Service
from tracker.web.app import create_app

PASSWORD = "a test's password"


class Client(TestClient):
    """A browser without scripts. It follows redirects."""

    def submit(self, path, fields=(), **options):
        """Posts with the session's CSRF token."""
        token = re.search(r'name="csrf" value="(\w+)"', self.get("/login").text)[1]
        return self.post(path, data={"csrf": token, **dict(fields)}, **options)

    def log_in(self, name, password=PASSWORD):
        return self.submit("/login", {"name": name, "password": password}, follow_redirects=False)


class Site:
    """A study's pages and API, in this process."""

    def __init__(self, study):
        self.study = study
        self.service = Service(study.tracker)
        self.app = create_app(study.tracker, self.service)

    def account(self, role, name=None, site=None, masked=False):
        name = name or "-".join(filter(None, [role, site, masked and "masked"]))
        if name not in [row["name"] for row in accounts.accounts(self.study.tracker)]:
            accounts.add_account(self.study.tracker, Account(name, role, site, masked), PASSWORD)
        return name

    def nobody(self):
        return Client(self.app)

    def browser(self, role="coordinator", **limits):
        client = self.nobody()
        assert client.log_in(self.account(role, **limits)).status_code == 303
        return client

    def api(self, role="coordinator", **limits):
        token = accounts.issue_token(self.study.tracker, self.account(role, **limits))
        return Client(self.app, headers={"Authorization": f"Bearer {token}"})


@pytest.fixture
def site(start):
    """MOST at noon, its time, on 18 May 2016. P1 in Iowa and P2 in Alabama are due their interview."""
    study = start("most", clock=Clock("2016-05-18"))
    study.enrol("P1", first_name="Ada", last_name="Example", address="1 Example Road", email="ada@example.org")
    study.enrol("P2", first_name="Bea", last_name="Sample", site="alabama", phone="+12565550101")
    return Site(study)
