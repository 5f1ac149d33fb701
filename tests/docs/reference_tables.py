"""Write the manual's reference tables from the code: python tests/docs/reference_tables.py

Each stands in its page between `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import collections
import inspect
import re
from pathlib import Path

import typer

import termlot
from termlot.data.columns import COLUMNS
from termlot.interface.cli.main import app

DOCS = Path(__file__).parents[2] / "docs"
GENERATED = re.compile(r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
RESULTS = ["Plan", "Order", "Ahead", "Replay", "Forecast", "Explanation", "DecayFit"]


def table(heads, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(str(cell).split()).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(heads), "|---" * len(heads) + "|", *map(line, rows)])


def listed(names):
    return ", ".join(f"`{name}`" for name in names)


def summary(text):
    return inspect.cleandoc(text).split("\n\n")[0]


def attributes_of(result):
    """The names and the meaning of each entry under "Attributes" in a class's docstring."""
    section = inspect.getdoc(result).split("Attributes\n----------\n")[1].split("\n\n")[0]
    entries = re.findall(r"^(\S.*?) : .*\n((?: .*\n?)+)", section, re.MULTILINE)
    return [(listed(names.split(", ")), meaning) for names, meaning in entries]


def input_columns():
    groups = collections.defaultdict(list)
    for name, column in COLUMNS.items():
        default = "" if column.default is None else column.default
        groups[column.group].append([f"`{name}`", column.meaning, column.allowed, default])
    for group, rows in groups.items():
        yield f"### {group}"
        yield table(["Column", "Meaning", "Allowed", "If empty"], rows)


def output_columns():
    yield table(["Column", "Meaning"], [row for row in attributes_of(termlot.Policy) if row[0] != "`cases`"])


def commands():
    """Each command's own options, and then those that several share, grouped by the commands that take them."""
    by_name = typer.main.get_command(app).commands
    takers = collections.defaultdict(list)
    for name, command in by_name.items():
        for option in command.params:
            if option.opts[0].startswith("-"):
                takers[f"`{', '.join(option.opts)} {option.metavar or ''}".strip() + "`", option.help].append(name)
    options = collections.defaultdict(list)
    for row, names in takers.items():
        options[tuple(names)].append(row)

    for name, command in by_name.items():
        arguments = [each for each in command.params if not each.opts[0].startswith("-")]
        yield f"## {name}"
        yield f"`{' '.join(['termlot', name, *(each.metavar for each in arguments)])}`"
        for paragraph in inspect.cleandoc(command.help).split("\n\n"):
            yield f"```text{paragraph[1:]}\n```" if paragraph.startswith("\b") else paragraph
        yield " ".join(f"`{each.metavar}`: {each.help}" for each in arguments if each.help)
        if rows := options.pop((name,), []):
            yield table(["Option", "Meaning"], rows)
    yield "## Shared options"
    for names, rows in sorted(options.items(), key=lambda group: -len(group[0])):
        yield "These are for every command:" if len(names) == len(by_name) else f"These are for {listed(names)}:"
        yield table(["Option", "Meaning"], rows)


def call_of(name, function):
    """A function's name with the arguments that can be given by place."""
    arguments = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    shown = [each.name for each in arguments if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
    more = ["…"] if len(shown) < len(arguments) else []
    return f"`{name}({', '.join(shown + more)})`"


def functions():
    public = {name: getattr(termlot, name) for name in termlot.__all__}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    callers = {"Functions": {name: each for name, each in public.items() if name not in classes}}
    for name in ("Model", "Game"):
        methods = inspect.getmembers(classes[name], inspect.isfunction)
        callers[f"Methods of {name}"] = {method: each for method, each in methods if not method.startswith("_")}
    for heading, members in callers.items():
        yield f"## {heading}"
        yield table(["Call", "Does"], [(call_of(name, each), summary(each.__doc__)) for name, each in members.items()])
    yield "## Classes"
    yield table(["Class", "Is"], [(f"`{name}`", summary(each.__doc__)) for name, each in classes.items()])


def results():
    for name in RESULTS:
        yield f"### {name}"
        yield table(["Attribute", "Holds"], attributes_of(getattr(termlot, name)))


PARTS = {
    each.__name__.replace("_", " "): each for each in (input_columns, output_columns, commands, functions, results)
}


def rewritten(page):
    """A page's text, with its generated parts as the code has them now."""
    return GENERATED.sub(
        lambda part: "\n".join([part[1], "\n\n".join(filter(None, PARTS[part[2]]())), "", part[3]]), page
    )


if __name__ == "__main__":
    for path in sorted(DOCS.glob("*.md")):
        page = path.read_text("utf-8")
        if rewritten(page) != page:
            path.write_text(rewritten(page), "utf-8", newline="\n")
            print(f"Wrote {path}")
