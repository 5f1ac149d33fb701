"""A notice keeps its statement apart from its remedy, however it is passed on."""

import contextvars
import pickle
from pathlib import Path

import pytest

from termlot.data.text.messages import SCRATCH_FOLDER, Notice, file_name, joined, message_of, option_name
from termlot.errors import InputError

DOUBT = Notice("is unclear;", warning=False, remedy="add --dates day-first", code="no records", names=["tea"])


@pytest.mark.parametrize(
    ("notice", "text", "statement"),
    [
        (DOUBT, "is unclear; add --dates day-first", "is unclear;"),
        ("row 2 " + DOUBT, "row 2 is unclear; add --dates day-first", "row 2 is unclear;"),
        (Notice("it " + DOUBT), "it is unclear; add --dates day-first", "it is unclear;"),
        (joined("; ", [DOUBT, "is late"]), "is unclear; add --dates day-first; is late", "is unclear; is late"),
        (joined("; ", ["is late", DOUBT]), "is late; is unclear; add --dates day-first", "is late; is unclear;"),
        (option_name("--country") + " '--x' is odd", "--country '--x' is odd", "country '--x' is odd"),
    ],
)
def test_the_terminal_gets_the_remedy_and_the_statement_lacks_it(notice, text, statement):
    assert (notice, notice.statement) == (text, statement)


def test_the_facts_survive_a_prefix_an_error_and_another_process():
    error = pickle.loads(pickle.dumps(InputError("row 2 " + DOUBT)))
    notice = message_of(error)
    assert str(error) == "row 2 is unclear; add --dates day-first"
    assert (notice.statement, notice.remedy) == ("row 2 is unclear;", "add --dates day-first")
    assert (notice.code, notice.facts, notice.warning) == ("no records", {"names": ["tea"]}, False)


def test_ordinary_strings_stay_ordinary():
    texts = [DOUBT.text, joined(", ", ["a", "b"]), joined(", ", []), message_of(OSError(2, "gone"))]
    assert texts == ["is unclear; add --dates day-first", "a, b", "", "[Errno 2] gone"]
    assert set(map(type, texts)) == {str}


def test_only_the_scratch_folder_is_left_out_of_a_name():
    context = contextvars.copy_context()
    context.run(SCRATCH_FOLDER.set, Path("job"))
    names = [context.run(file_name, path) for path in ("job/items.csv", "./jobs/items.csv")]
    assert names == ["items.csv", "./jobs/items.csv"]
    assert file_name("job/items.csv") == "job/items.csv"
