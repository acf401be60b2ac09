"""What PostgreSQL makes of the queries that every request runs."""

from sqlalchemy import event

from tests.store.conftest import At


def test_one_history_scans_nobody_else_s_identifiers_and_nothing_is_compiled(run, saved, new_postgres):
    (at := At(new_postgres()))("restore", saved)
    asked = []
    with at.tracker() as tracker:
        with tracker.writing() as change:
            assert change.connection.exec_driver_sql("SHOW jit").scalar() == "off"
        with tracker.reading() as view:
            assert view.connection.exec_driver_sql("SHOW jit").scalar() == "off"
            someone = view.summaries.participants()[:1]
            event.listen(view.connection, "before_cursor_execute", lambda *call: asked.append(call[2:4]))
            assert [who for who, _ in view.log.replay(someone)] == someone
            ((statement, values),) = asked
            plan = str(view.connection.exec_driver_sql(f"EXPLAIN {statement}", values).all())
    assert "SubPlan" in plan and "Join" not in plan
