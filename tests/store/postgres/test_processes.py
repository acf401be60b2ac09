"""Commands and a server in processes of their own, against a held-up PostgreSQL, a pooler and a standby."""

from contextlib import closing
from urllib.parse import urlsplit

from httpx2 import Client

from tests.end_to_end.processes.children import PATIENCE, Child
from tests.end_to_end.processes.servers import Server, SharedClock
from tests.end_to_end.processes.test_misuse import PASSWORD, submit
from tests.store.conftest import At
from tests.store.invented import TODAY, begin, secrets_of
from tests.store.postgres.conftest import running, sql
from tests.store.postgres.test_scrub import AT_ONCE, as_role, new_role, writer_elsewhere
from tests.store.test_erase import traces
from tests.support import Study
from tracker.application.access import Account
from tracker.application.identity import accounts


def outcomes(location, *commands):
    child = Child(location, *commands, day=TODAY)
    try:
        return child.rest()
    finally:
        child.end()


def test_erase_succeeds_only_once_the_name_has_left_the_files(run, server):
    begin(at := At(server.new_database()), 2)
    role = new_role(server)
    sql(at.location, f"GRANT ALL ON ALL TABLES IN SCHEMA public TO {role}")
    [not_the_owner] = outcomes(as_role(at.location, role), AT_ONCE)
    assert (not_the_owner.status, "Only the role that owns" in not_the_owner.stderr) == (1, True)
    with writer_elsewhere(server, at) as cause:
        [held_up] = outcomes(at.location, AT_ONCE)
    assert (held_up.status, cause in " ".join(held_up.stderr.split())) == (1, True)
    assert [outcome.status for outcome in outcomes(at.location, AT_ONCE)] == [0]
    assert traces(server.files_of(at.location), secrets_of(1)) == set()


def test_one_import_after_another_through_a_pooler(server, pooler, tmp_path):
    imports = []
    for number in range(6):  # More than the pooler has sessions, so that one is used again.
        path = tmp_path / f"{number}.csv"
        path.write_text(
            "participant,type,date,site,cohort,birth_date,sex\n"
            + "".join(f"P{number}-{n},enrolled,2004-06-15,iowa,existing,1950-02-10,male\n" for n in range(8))
        )
        imports.append(["import", path])
    location = pooler.view_of(server.new_database())
    done = outcomes(location, ["init", "most"], *imports[:3])
    done += outcomes(location, *imports[3:], ["verify", "--format", "json"])
    assert [outcome.stderr for outcome in done if outcome.status] == []
    assert done[-1].json()["events"] == 1 + 6 * 8


def test_a_server_on_a_standby_is_not_healthy_and_tells_no_stranger_where_it_is(server, tmp_path):
    study = Study(server.new_database(), tmp_path)
    with study.tracker:
        accounts.add_account(study.tracker, Account("admin", "admin"), PASSWORD)
    with running("standby", server.url) as standby:
        location = standby.view_of(study.location)
        served = Server("one", location, SharedClock(study.clock.now.date().isoformat()), None)
        try:
            served.await_port()
            origin = f"http://127.0.0.1:{served.port}"
            with closing(Client(base_url=origin, timeout=PATIENCE, trust_env=False)) as stranger:
                answers = [stranger.get("/healthz"), submit(stranger, "/login", name="admin", password=PASSWORD)]
                standby.stop()
                answers += [stranger.get("/healthz"), submit(stranger, "/login", name="admin", password=PASSWORD)]
                answers.append(stranger.get("/api/calls", headers={"Authorization": "Bearer made-up"}))
        finally:
            served.kill()
    causes = [answer.json()["cause"] for answer in (answers[0], answers[2])]
    assert causes == ["the database is read-only", "the database cannot be read"]
    assert {answer.status_code for answer in answers} == {503}
    told, where = "".join(f"{answer.headers}{answer.text}" for answer in answers), urlsplit(location)
    assert [part for part in ("tracker@", where.hostname, f":{where.port}", where.path[1:]) if part in told] == []
