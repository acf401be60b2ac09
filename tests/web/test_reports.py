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
