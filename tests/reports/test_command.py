import pytest


@pytest.fixture
def called(run, clinic):
    run("record", "P1", "contact_attempted", "at=2016-05-17T10:15", "outcome=reached", "note=<b>=1+1")
    return run


def test_each_report_comes_in_each_format(called):
    for what in ("flow", "retention", "windows", "calls", "workload", "contact-log P1", "prior-visits P1"):
        words = ("report", *what.split())
        assert len(called.json(*words)) == len(called.csv(*words)) > 0
        assert max(map(len, called(*words).stdout.splitlines())) <= 100
        page = called(*words, "--format", "html").stdout
        assert page.startswith("<!doctype html>") and "<style>" in page
        assert not any(text in page for text in ("<link", "<script", "src=", "<b>"))
    assert "<svg" in called("report", "flow", "--format", "html").stdout
    assert "Certifications" in called("report", "certifications", "--format", "html").stdout
    assert called.json("report", "contact-log", "P1")[0]["note"] == "<b>=1+1"


def test_a_day_before_anyone_has_a_header_and_no_rows(called):
    early = ("report", "windows", "--on", "2000-01-01")
    assert called(*early, "--table", "deviations", "--format", "csv").stdout.startswith("table,by,site,participant,")
    assert called.json(*early) == []
    assert "nothing to show" in called(*early).stdout


def test_a_mistake_is_named(called):
    for words, status, cause in [
        ("prior-visit P1", 2, "did you mean prior-visits?"),
        ("contact-log", 2, "tracker report contact-log ID"),
        ("contact-log P9", 1, "not enrolled"),
        ("flow --weeks 3", 2, "--weeks is only for"),
        ("flow --site iwoa", 1, "did you mean iowa?"),
        ("flow --table reason --format csv", 1, "did you mean reasons?"),
        ("flow --format pdf", 2, "is not a format"),
        ("qaly", 1, "no `qaly` key"),
    ]:
        assert cause in called("report", *words.split(), status=status).stderr
