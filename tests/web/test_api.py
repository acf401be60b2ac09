from tracker.application import queries


def attempt(participant="P1", **more):
    return {"participant": participant, "type": "contact_attempted", "date": "2016-05-18", "outcome": "busy", **more}


def test_results_have_the_shapes_of_the_commands(site):
    api = site.api()
    assert api.get("/api/calls").json() == site.study.calls()
    assert api.get("/api/calls?limit=1&offset=1").json() == site.study.calls()[1:]
    assert api.get("/api/participants/P1").json() == queries.statuses(site.study.tracker, ["P1"]).rows[0]


def test_an_event_is_always_by_the_account(site):
    api = site.api("interviewer")
    assert api.post("/api/events", json=[attempt(by="someone else")]).json()["recorded"] == 1
    assert api.get("/api/participants/P1/history").json()[-1]["by"] == "interviewer"


def test_a_claim_ends_with_the_next_attempt_or_after_30_minutes(site):
    api = site.api("interviewer")

    def claimed():
        return [
            r.json()["participant"] for r in (api.post("/api/calls/next") for _ in range(3)) if r.status_code == 200
        ]

    assert claimed() == ["P1", "P2"]
    api.post("/api/events", json=[attempt()])
    assert claimed() == ["P1"]
    site.study.clock.advance(minutes=30)
    assert claimed() == ["P1", "P2"]


def test_a_login_opens_a_session(site):
    assert site.browser().submit("/logout").url.path == "/login"
    assert site.nobody().log_in("coordinator", "wrong").status_code == 422
