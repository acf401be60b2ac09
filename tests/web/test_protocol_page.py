"""Amending by the page."""

import html
import re

from tracker.application import queries
from tracker.application.audit import amendments


def hidden(response):
    """What the preview's form would send."""
    return {k: html.unescape(v) for k, v in re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', response.text)}


def test_a_parameter_is_previewed_and_then_amended_once(site):
    admin, tracker = site.browser("admin"), site.study.tracker
    preview = admin.submit("/protocol", {"set-study_end": "2016-05-01", "set-attempt_limit": "", "reason": "<Ends>"})
    assert "The status of 2 participants" in preview.text and "Next call: " in preview.text
    assert 'value="2016-05-01"' in admin.submit("/protocol", hidden(preview) | {"back": "yes"}).text
    assert len(amendments.versions(tracker)) == 1
    done = admin.submit("/protocol", hidden(preview) | {"confirm": "2"})
    assert "Version 2 is in force" in done.text and "&lt;Ends&gt;" in done.text and site.study.calls() == []
    assert "amended since that preview" in admin.submit("/protocol", hidden(preview) | {"confirm": "2"}).text
    assert [row["by"] for row in amendments.versions(tracker)] == ["tester", "admin"]


def test_a_file_is_kept_through_a_refusal_and_the_preview(site):
    admin = site.browser("admin")
    text = admin.get("/protocol/file").text + "# Zoë's copy\n"
    refused = admin.submit("/protocol", files={"file": ("new.yaml", text.encode())})
    assert 'href="#reason"' in refused.text
    kept = {"kept": re.search(r'name="kept" value="([^"]+)" checked', refused.text)[1]}
    preview = admin.submit("/protocol", hidden(refused) | kept | {"reason": "Copy"})
    admin.submit("/protocol", hidden(preview) | {"confirm": "2"})
    assert queries.protocol_text(site.study.tracker) == text


def test_a_refusal_leads_to_its_input(site):
    admin, why = site.browser("admin"), {"reason": "Why"}
    responses = {
        "set-attempt_limit": [admin.submit("/protocol", why | {"set-attempt_limit": "many"})],
        "from": [admin.submit("/protocol", why | {"set-attempt_limit": "3", "from": "soon"})],
        "file": [admin.submit("/protocol", why, files={"file": ("x.yaml", b)}) for b in (b"", b"\xff", b"visits: [")],
    }
    for field, refusals in responses.items():
        assert all(each.status_code == 422 and f'href="#{field}"' in each.text for each in refusals), field
    assert "Give a new value" in admin.submit("/protocol", why).text


def test_an_auditor_reads_the_versions_and_cannot_amend(site):
    auditor = site.browser("auditor")
    page = auditor.get("/protocol").text
    assert "Version 1" in page and "Amend the protocol" not in page
    assert auditor.submit("/protocol", {"set-attempt_limit": "3", "reason": "Why", "confirm": "2"}).status_code == 403
