import json

import pytest

from tracker.errors import Refused

FORM = """
study: sums
tables:
  norms: {columns: [sex, age, mean], rows: [[female, 20..39, 5], [any, 40.., 7.5]]}
values:
  twice(x): 2 * x
forms:
  quiz:
    fields:
      blank: {type: integer}
      unsure: {type: integer}
      coded: {type: integer, max: 5, missing: {98: Refusal}}
      lettered: {choices: [0, 1a, 1b, 2a], points: {0: 0, 1a: 1, 1b: 1, 2a: 2}, marks: highest}
      colours: {choices: [red, green, blue], marks: several}
      mood: {type: integer, min: 0, max: 3, items: {mood_1: Sad, mood_2: {reverse: true}}}
    scores:
      result: RESULT
"""
ANSWERS = {"unsure": "dont_know", "coded": 98, "lettered": "1b;2a", "colours": ["red"], "mood_1": 2, "mood_2": 0}


def status_with(start, expression):
    study = start(FORM.replace("RESULT", json.dumps(expression)))
    form = {"type": "form_completed", "date": "2020-01-31", "form": "quiz", "answers": ANSWERS}
    study.record({"type": "enrolled", "date": "2020-01-01", "last_name": "Ö'Li"}, form)
    return study.status("2020-02-01")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("date + 1 month - 1 day", "2020-02-28"),
        ("enrolment + (8 - 6) * 2 weeks", "2020-01-29"),
        ("date - enrolment == 30 days", True),
        ('"in 3 days"', "in 3 days"),
        ("[blank + 1, unsure * 2, coded, latest('quiz', none).date]", [None] * 4),
        ("[blank < 1, blank >= 1, unsure > 1, 0 <= blank <= 9, 1 < 2 < 3]", [False] * 4 + [True]),
        (
            "[sum(mood), sum([1, blank]), sum(numbers([1, blank, unsure])), mean([]), max(blank, 2)]",
            [5, None, 1, None, 2],
        ),
        ("[lettered, 'red' in colours, twice(mood_1)]", [2, True, 4]),
        ("[round(2.5), round_half_up(2.5), round_half_up(2.675, 2)]", [2, 3, 2.68]),
        (
            "[lookup('norms', sex, 40).mean, lookup('norms', 'female', 39).mean, lookup('norms', 'male', 39).mean]",
            [7.5, 5, None],
        ),
        ("left(letters(last_name), 4, 'X')", "OLIX"),
        ("[item.label for item in items(this, 'mood') if item.value > 2]", ["Mood 2"]),
        ("as_of('today', enrolment)", "2020-01-01"),
    ],
)
def test_what_an_expression_gives(start, expression, expected):
    status = status_with(start, expression)
    assert (status["forms"][0]["scores"]["result"], status["faults"]) == (expected, [])


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("date + 1", "cannot add a date and a number"),
        ("'ab' * 3", "cannot multiply"),
        ("1e15 * 1e15", "limit"),
        ("1 month > 30 days", "cannot compare months with days"),
        ("this['mood_' + '3']", "`mood_3` is not a known property"),
        ("count(1 " + " ".join(f"for {name} in mood + mood + mood + mood" for name in "abcdefghi") + ")", "steps"),
    ],
)
def test_an_expression_that_cannot_be_worked_out_is_a_visible_fault(start, expression, cause):
    status = status_with(start, expression)
    assert status["forms"][0]["scores"]["result"] is None
    assert cause in status["faults"][0]


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("this.__class__", "cannot start with _"),
        ("__import__('os')", "not a known function"),
        ("date.isoformat()", "not allowed"),
        ("(lambda: 1)()", "not allowed"),
        ("9 ** 9", "not allowed"),
        ("f'{this}'", "not allowed"),
        ("(x := 1)", "not allowed"),
        ("_span(1, 'x')", "cannot start with _"),
        ("1) + (", "empty"),
        ("1 +", "cannot read"),
        ("-" * 500 + "1", "nested"),
        ("1 + " * 600 + "1", "2,000 characters"),
        ("mod_1", "did you mean mood_1?"),
        ("this.lettred", "did you mean lettered?"),
        ("latest('quizz')", "did you mean quiz?"),
        ("sex == 'femal'", "did you mean female?"),
        ("twice(1, 2)", "takes 1 argument"),
        ("result + 1", "cycle"),
    ],
)
def test_an_expression_is_refused_with_its_line(start, expression, cause):
    with pytest.raises(Refused) as refusal:
        status_with(start, expression)
    assert [(problem.line, cause in problem.cause) for problem in refusal.value.problems] == [(17, True)]
