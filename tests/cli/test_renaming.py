"""The engine knows no item: any can be renamed in the file, and the study behaves as before."""

import re
from pathlib import Path

import pytest

from tracker.protocol import schema, vocabulary
from tracker.protocol.loader import load, shipped

pytestmark = pytest.mark.slow


def own_items(text):
    """Those written whole, and not also a word of the file format or of the engine."""
    structs = [each for each in vars(schema).values() if hasattr(each, "__struct_encode_fields__")]
    taken = {key for struct in structs for key in struct.__struct_encode_fields__}
    taken.update(*(words for words in vars(vocabulary).values() if isinstance(words, tuple | dict)))
    fields = {name for form in load(text).protocol.forms.values() for name in form.fields}
    # A search and replace cannot follow a name that `repeat` puts together.
    built = {re.sub(r"<.*?>", r"\\w+", name) for name in re.findall(r"\w+<[\w.:]+>\w*|<[\w.:]+>\w+", text)}
    taken.update(name for name in fields if any(re.fullmatch(pattern, name) for pattern in built))
    return sorted(name for name in fields - taken if "_" in name and re.search(rf"\b{name}:", text))


def test_a_renamed_item_still_keeps_someone_out_of_the_scanner(run):
    run("init", "most")
    item = "pacemaker"
    Path("p.yaml").write_text(re.sub(rf"\b{item}\b", "heart_gadget", run("protocol").stdout))
    run("--db", "renamed.db", "init", "p.yaml")
    statuses = []
    for db, name in (("tracker.db", item), ("renamed.db", "heart_gadget")):
        person = ("date=2004-06-15", "cohort=existing", "birth_date=1950-02-10", "sex=female", "site=iowa")
        run("--db", db, "record", "P1", "enrolled", *person, "event_id=a")
        interview = ("form=telephone_interview", "visit=144m", f"{name}=yes", "event_id=b")
        run("--db", db, "record", "P1", "interview_completed", *interview)
        statuses.append(run("--db", db, "show", "P1", "--format", "json").stdout)
    assert "unsafe_implant" in statuses[1]
    assert statuses[1] == statuses[0].replace(item, "heart_gadget")


@pytest.mark.parametrize("study", shipped())
def test_the_examples_hold_with_the_items_renamed(run, study):
    text = shipped()[study]
    items = own_items(text)
    assert items
    Path("p.yaml").write_text(re.sub(rf"\b({'|'.join(items)})(?![a-z0-9])", r"new_\1", text))
    assert all(example["passed"] for example in run.json("check", "p.yaml")["examples"])
