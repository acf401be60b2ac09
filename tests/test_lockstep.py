import pytest

from tracker import lockstep


def counting(name, steps, log):
    for step in range(steps):
        log.append(f"{name}{step}")
        yield
    return name


def test_each_takes_a_step_before_any_takes_the_next_and_results_keep_their_order(monkeypatch):
    monkeypatch.setattr(lockstep, "AT_ONCE", 3)
    log = []
    works = (counting(name, steps, log) for name, steps in {"a": 3, "b": 0, "c": 2, "d": 1}.items())
    assert lockstep.together(works) == ["a", "b", "c", "d"]
    assert log == ["a0", "c0", "a1", "c1", "a2", "d0"]
    assert lockstep.together([]) == [] and lockstep.alone(counting("e", 2, [])) == "e"


def test_a_failure_is_raised_and_never_taken_for_a_result():
    def failing():
        yield
        return next(iter([]))

    with pytest.raises(RuntimeError):
        lockstep.together([counting("a", 5, []), failing()])
