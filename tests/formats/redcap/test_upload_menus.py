from pathlib import Path

from tests.formats.redcap.projects import export
from tests.formats.redcap.test_leavers import COLUMNS, study  # noqa: F401
from tests.support import Clock
from tests.web.conftest import Site
from tests.web.test_upload_steps import Form, choose, rows_of, send

START = {"record_id": "7", "redcap_event_name": "start_arm_1", "consented": "2016-03-01", "seen": "2016-03-02"}


def test_an_export_gets_menus_that_are_remembered(study, start):  # noqa: F811
    site = Site(start(study("protocol").stdout, clock=Clock("2016-05-18")))
    left = {"record_id": "7", "redcap_event_name": "later_arm_1", "standing": "3"}
    browser, file = site.browser(), Path(export(START, left, columns=COLUMNS)).read_bytes()
    menus = choose(browser, file)
    fields = Form(menus).fields
    assert (fields["enrolment"], fields["visit-seen"], fields["ends-standing:3"]) == ("consented", "yes", "died")
    send(browser, send(browser, menus, {"ends-quit:yes": ""}), button="confirm")
    rows = rows_of(site, "7")
    assert rows[0]["tracked_from"] == "2016-05-18" and "died" in [row.get("disposition") for row in rows]
    again = choose(browser, file)
    assert Form(again).fields["ends-quit:yes"] == "" and "nothing new to record" in send(browser, again).text


def test_a_file_is_the_same_with_or_without_a_day_to_track_from(study):  # noqa: F811
    row = '{"participant": "9", "type": "enrolled", "date": "2016-01-04", "event_id": "nine"}'
    Path("rows.jsonl").write_text(row)
    assert study.json("import", "rows.jsonl", "--tracked-from", "2016-05-01")["recorded"] == 1
    assert study.json("history", "9")[0]["tracked_from"] == "2016-05-01"
    assert study.json("import", "rows.jsonl")["skipped"] == 1
