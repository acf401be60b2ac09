def test_the_dashboard_leads_to_the_flow_diagram(site):
    browser = site.browser("interviewer")
    assert 'href="/reports"' in browser.get("/dashboard").text
    page = browser.get("/reports").text
    assert 'class="diagram"' in page and "Iowa" in page and "Alabama" in page
    assert "style=" not in page and "<style" not in page and "report=qaly" not in page


def test_a_site_is_chosen_or_given(site):
    assert "Alabama</th>" not in site.browser().get("/reports?site=iowa").text
    own = site.browser(site="iowa")
    assert "alabama" not in own.get("/reports?report=workload").text.lower()
    assert own.get("/reports?site=alabama").status_code == 403


def test_a_bad_choice_is_refused(site):
    browser = site.browser()
    for query in ("on=soon", "site=mars", "report=workload&weeks=0", "report=workload&weeks=many"):
        assert browser.get(f"/reports?{query}").status_code == 422
    assert browser.get("/reports?report=flaw").status_code == 404


def test_each_table_downloads_as_csv_within_the_site(site):
    browser = site.browser(site="iowa")
    assert (
        "report=flow&amp;format=csv&amp;table=reasons&amp;on=2016-05-17" in browser.get("/reports?on=2016-05-17").text
    )
    file = browser.get("/reports?report=flow&format=csv&table=flow")
    assert file.headers["content-disposition"] == 'attachment; filename="flow.csv"'
    assert file.text.startswith("table,by,site,screened") and "flow,site,iowa,1," in file.text
    assert "alabama" not in file.text
    assert browser.get("/reports?format=csv&table=flaw").status_code == 422
