import re

PAIR = {"from": "P2", "into": "P1"}


def confirmation(browser):
    page = browser.get("/merge", params=PAIR)
    return page, PAIR | {"reason": "Enrolled twice", "seen": re.search(r'name="seen" value="([^"]+)"', page.text)[1]}


def test_a_merge_is_previewed_and_the_old_id_then_finds_them(site):
    browser = site.browser()
    assert "/merge?from=P2" in browser.get("/participants/P2").text
    page, fields = confirmation(browser)
    assert '"Under P2">Sample</td><td data-label="Under P1">Example</td>' in page.text
    assert browser.submit("/merge", fields | {"reason": ""}).status_code == 422
    assert "P2 is now merged into P1" in browser.submit("/merge", fields).text
    for name in ("participants", "call", "record", "book", "interview", "papers"):
        page = browser.get(f"/{name}/P2")
        assert (page.status_code, "P2 was merged into P1" in page.text) == (200, True), name
    answer = site.api().get("/api/participants/P2")
    assert (answer.json()["participant"], answer.headers["Tracker-Merged-Into"]) == ("P1", "P1")
    assert "already merged" in browser.submit("/merge", fields).text


def test_a_colleagues_entry_since_the_preview_stops_the_merge(site):
    browser = site.browser()
    _, fields = confirmation(browser)
    site.study.record({"type": "disposition_changed", "date": "2016-05-18", "disposition": "withdrawn"})
    page = browser.submit("/merge", fields)
    assert (page.status_code, "changed since this preview" in page.text, "withdrawn" in page.text) == (422, True, True)
    assert site.study.status(None, "P2")["participant"] == "P2"


def test_another_sites_record_is_not_shown(site):
    browser = site.browser(site="iowa")
    for pair in (PAIR, {"from": "P1", "into": "P2"}):
        page = browser.get("/merge", params=pair)
        assert (page.status_code, "Sample" in page.text) == (422, False)
