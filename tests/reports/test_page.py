"""The Reports page's choices for the reports about forms."""

from tests.web.conftest import site  # noqa: F401


def test_the_choices_are_kept_in_the_downloads_and_a_bad_one_is_refused(site):  # noqa: F811
    browser = site.browser()
    page = browser.get("/reports?report=agreement&form=telephone_interview&weights=quadratic").text
    assert "Agreement between readers" in page and '<option value="quadratic" selected>' in page
    assert "table=items&amp;form=telephone_interview&amp;weights=quadratic" in page
    assert browser.get("/reports?report=agreement&format=csv&table=items").text.startswith("table,by,site,form,item,")
    assert "Answers by visit" in browser.get("/reports?report=answers").text
    for query in ("form=nothing", "weights=cubic", "unit=nothing", "reader=nobody"):
        assert browser.get(f"/reports?report=agreement&{query}").status_code == 422
