"""The examples in the docs and the docstrings run, and the docs' tables match the code."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
from reference_tables import GENERATED, PARTS, rewritten
from released import COMMANDS, PROGRAMS

import termlot
from termlot.data.columns import COLUMNS
from termlot.data.parsing.terms import parse_terms

pytestmark = pytest.mark.usefixtures("plans_once")

ROOT = Path(__file__).parents[2]
PATHS = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = {path.name: path.read_text("utf-8") for path in PATHS}
LINK = r"\]\((?!https)([^)#]*)#?([^)]*)\)"


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") not in ("", *PROGRAMS.values())])
def test_python_examples_print_what_their_comments_say(page, capsys):
    exec(blocks(page, "python"), {"__name__": "__main__"})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", blocks(page, "python"), re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_commands_succeed(page, cli):
    for path in Path().iterdir():
        path.unlink()
    for line in blocks(page, "console").splitlines():
        words = shlex.split(line, comments=True)[2:]
        # A released command has its own test, and runs here only if the next ones need its file.
        if shlex.join(words) not in COMMANDS.values() or {"decay.csv", "shop.toml"} & set(words):
            assert cli(*words).code == 0, line


def test_the_manual_shows_a_real_order(cli):
    (command,) = re.findall(r"termlot (order .*--date.*)", blocks("terminal.md", "console"))
    shown = cli(*command.split(), terminal=True, width=80).out
    block = " ".join(blocks("terminal.md", "text").split())
    assert block and block in " ".join(re.sub(r"\x1b\[\d*m", "", shown).split())


def test_the_reference_tables_are_those_of_the_code():
    stale = [page for page, text in PAGES.items() if rewritten(text) != text]
    assert not stale, "run: python tests/docs/reference_tables.py"
    assert sorted(part[2] for text in PAGES.values() for part in GENERATED.finditer(text)) == sorted(PARTS)


def test_every_column_and_name_is_documented():
    columns = {*COLUMNS, *termlot.Policy.__dataclass_fields__} - {"cases"}
    assert [name for name in columns if f"`{name}`" not in PAGES["columns.md"]] == []
    assert [name for name in termlot.__all__ if f"`{name}" not in PAGES["functions.md"]] == []


@pytest.mark.parametrize("reader", ["A buyer", "An analyst"])
def test_a_way_through_the_manual_is_short(reader):
    way = PAGES["index.md"].split(f"## {reader}'s way")[1].split("##")[0]
    pages = ["index.md", *(Path(target).name for target, _ in re.findall(LINK, way))]
    assert len(pages) > 3 and sum(len(PAGES[page].split()) for page in pages) < 5000


def test_the_index_has_every_page():
    assert {Path(target).name for target, _ in re.findall(LINK, PAGES["index.md"])} == set(PAGES) - {"index.md"}


def test_the_table_of_terms():
    table = PAGES["files.md"].split("## Payment terms")[1].split("##")[0]
    rows = re.findall(r"^\| (`.*`) \| `?(.*?)`? \|$", table, re.MULTILINE)
    assert len(rows) == 14
    for written, meaning in rows:
        for text in re.findall("`(.*?)`", written):
            if meaning == "refused":
                with pytest.raises(termlot.InputError):
                    parse_terms(text)
            else:
                assert str(parse_terms(text)) == meaning


def test_links_lead_somewhere():
    for page in PATHS:
        for target, anchor in re.findall(LINK, PAGES[page.name]):
            path = page.parent / (target or page.name)
            assert path.exists(), (page.name, target)
            headings = re.findall(r"^#+ (.*)", PAGES.get(path.name, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in ["", *anchors], (page.name, target, anchor)


def test_docstrings():
    parts = ("data", "formulations", "solver", "runners", "files", "shop", "interface")
    names = [f"termlot.{part}" for part in parts]
    found = [
        m.name for name in names for m in pkgutil.walk_packages(importlib.import_module(name).__path__, name + ".")
    ]
    docstrings = [each for name in found for each in doctest.DocTestFinder().find(importlib.import_module(name))]
    # Only those with examples, since each run looks at every file that has been read.
    results = [doctest.DocTestRunner().run(each) for each in docstrings if each.examples]
    assert sum(each.failed for each in results) == 0 and sum(each.attempted for each in results) > 25
