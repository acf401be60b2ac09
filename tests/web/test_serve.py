"""`serve`, as a real process on loopback."""

import re
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection

import pytest

from tests.cli.conftest import run  # noqa: F401
from tracker.application.identity import access_log, accounts

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_stops_cleanly_with_its_access_log_written_and_no_name_in_its_own(site, stop):
    tracker = site.study.tracker
    site.study.enrol("%2F", first_name="Ada")  # The in-process client would unquote this ID twice.
    headers = {"Authorization": f"Bearer {accounts.issue_token(tracker, site.account('auditor'))}"}
    command = [sys.executable, "-m", "tracker", "--db", site.study.location, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            port = next(found[1] for line in server.stdout if (found := re.search(r"127\.0\.0\.1:(\d+)/", line)))
            connection = HTTPConnection("127.0.0.1", int(port), timeout=60)
            with tracker.writing():
                for path in ("/api/participants/%252F", "/api/participants/Ada", "/api/calls?site=Ada"):
                    connection.request("GET", path, headers=headers)
                    assert b"Ada" in connection.getresponse().read()
                connection.close()
                server.send_signal(stop)
            printed = server.communicate(timeout=60)[0]
        finally:
            server.kill()
    assert server.returncode == 0 and "Stopped." in printed
    assert "Ada" not in printed and "Traceback" not in printed
    assert len(access_log.entries(tracker, participant="%2F")) == 1


def test_a_port_in_use_is_refused(run):  # noqa: F811
    run("init", "most")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        told = run("serve", "--port", taken.getsockname()[1], status=1).stderr
    assert "Cannot listen on 127.0.0.1" in told and "Nobody can log in yet" in told


def test_a_place_where_no_study_can_be_made_is_refused_at_once(run, tmp_path):  # noqa: F811
    assert "no folder" in run("--db", tmp_path / "missing" / "study.db", "serve", status=1).stderr
    (tmp_path / "notes.db").write_text("Not a database.")
    assert "is not a study's database" in run("--db", tmp_path / "notes.db", "serve", status=1).stderr
