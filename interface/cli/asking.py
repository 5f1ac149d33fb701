"""Needed columns that a table lacks: ask for them on a terminal, and elsewhere print a command to complete."""

import dataclasses
import sys
import textwrap

from ...data.checking.checks import parse_setting
from ...data.columns import COLUMNS
from ...data.parsing.flags import yes_or_no
from ...data.parsing.units import read_label
from ...data.text.cells import find_header, key_of
from ...data.text.messages import count, first_few, for_shell, option, quoted
from ...errors import InputError
from ...files.headers.matching import units_for
from ...files.reports.text import printable
from ...files.settings import Settings
from ...files.tables.missing import HOW_TO_ESTIMATE, MissingColumnsError, Need
from ...files.tables.sales.statuses import UnknownStatusError
from .process import say

_PLACEHOLDERS = {"demand": "UNITS", "unit_cost": "AMOUNT", "order_cost": "AMOUNT", "holding_rate": "PERCENT%"}
_FROM_A_COLUMN = ("demand", "unit_cost")
"""These differ from item to item, so one value for all rows would not do."""
_LINE_WIDTH = 79
_MOST_HEADERS_LISTED = 40


def can_ask(path: str) -> bool:
    """Say whether someone is at a terminal, whose input is not taken by the table."""
    return path != "-" and sys.stdin.isatty() and sys.stderr.isatty()


def with_command(error: MissingColumnsError) -> InputError:
    """Return the error with how to estimate what is missing, and the whole command that would supply it."""
    lines = [str(error)]
    command = ["termlot", *map(for_shell, sys.argv[1:])]
    for need in error.needs:
        if need.name in HOW_TO_ESTIMATE:
            hint = f"{need.name}: {HOW_TO_ESTIMATE[need.name]}"
            lines.append(textwrap.fill(hint, _LINE_WIDTH, subsequent_indent="  "))
        command += _options_for(need, error.unread)
    lines.append("Put your own in place of the capitals, and run:")
    lines.append("  " + " ".join(command))
    return InputError("\n".join(lines))


def _options_for(need: Need, unread: tuple[str, ...]) -> list[str]:
    """Return the options that would supply a column, with capitals where the user has to fill something in."""
    header = _likely_header(need)
    if header is not None:
        options = [option("--column", need.name, header)]
        if _lacks_period(need.name, header):
            options.append(option("--unit", need.name, "per N days"))
        return options
    if need.name in _FROM_A_COLUMN and unread:
        return [option("--column", need.name, "HEADER")]
    return [option("--set", need.name, _PLACEHOLDERS.get(need.name, "AMOUNT"))]


def _likely_header(need: Need) -> str | None:
    """Return the header to suggest. A price may well be the selling price, so it is never offered as the cost."""
    if need.header is None:
        return None
    if need.name == "unit_cost" and "price" in key_of(need.header):
        return None
    return need.header


def _lacks_period(name: str, header: str) -> bool:
    """Say whether this is a demand whose header does not tell the period that it covers."""
    return name == "demand" and not units_for(header, name).days


def ask(error: MissingColumnsError, settings: Settings) -> Settings:
    """Ask for each missing column, and return the settings with the answers. An empty answer ends the call."""
    say(f"{error.headline}. An empty answer stops.")
    options = []
    for need in error.needs:
        answer = _ask_for_column(need.name, error)
        options += _as_options(answer)
        settings = dataclasses.replace(
            settings,
            columns={**settings.columns, **answer.columns},
            units={**settings.units, **answer.units},
            defaults={**settings.defaults, **answer.defaults},
        )
    say(f"\nNext time, add {' '.join(options)}\nor keep the answers with --save-settings FILE.toml, for --settings.\n")
    return settings


def ask_about_statuses(error: UnknownStatusError, settings: Settings) -> Settings:
    """Ask for each unknown status whether its lines were sold, and return the settings with the answers."""
    say(f"{error.headline}. An empty answer stops.")
    answers: dict[bool, list[str]] = {True: [], False: []}
    for word, line_count in error.line_counts.items():
        were_sold = None
        while were_sold is None:
            question = f"Were the {count(line_count, 'line')} with {quoted(printable(word))} sold? (yes or no) "
            print(question, end="", file=sys.stderr, flush=True)
            answer = sys.stdin.readline().strip()
            if not answer:
                raise error
            were_sold = yes_or_no(answer)
        answers[were_sold].append(word)
    options = [f"--sales-count {for_shell(word)}" for word in answers[True]]
    options += [f"--sales-skip {for_shell(word)}" for word in answers[False]]
    say(f"\nNext time, add {' '.join(options)}\nor keep the answers with --save-settings FILE.toml, for --settings.\n")
    return dataclasses.replace(
        settings,
        sales_count=(*settings.sales_count, *answers[True]),
        sales_skip=(*settings.sales_skip, *answers[False]),
    )


def _as_options(answer: Settings) -> list[str]:
    """Write an answer as it would be typed on the command line."""
    columns = [option("--column", name, header) for name, header in answer.columns.items()]
    units = [option("--unit", name, unit) for name, unit in answer.units.items()]
    defaults = [option("--set", name, value) for name, value in answer.defaults.items()]
    return columns + units + defaults


def _ask_for_column(name: str, error: MissingColumnsError) -> Settings:
    """Ask until the answer is the header of an unread column, or a valid value for all rows."""
    column = COLUMNS[name]
    meaning = HOW_TO_ESTIMATE.get(name, column.meaning)
    say("\n" + textwrap.fill(f"{name}: {meaning}", _LINE_WIDTH))
    expects_header = name in _FROM_A_COLUMN and bool(error.unread)
    if expects_header:
        headers = first_few(error.unread, _MOST_HEADERS_LISTED)
        say(textwrap.fill(f"Columns that are not read: {headers}", _LINE_WIDTH))
        prompt = "The header of its column"
    elif column.fraction:
        prompt = f"{name} for all rows, in %"
    else:
        prompt = f"{name} for all rows"

    while True:
        answer = _read_answer(prompt, error)
        place = find_header(answer, error.unread)
        if place is not None:
            return _use_header(name, error.unread[place], error)
        if column.fraction and _is_bare_number(answer):
            if float(answer.replace(",", ".")) < 1:
                say(f"Is that {answer} %, or a fraction? Write it with a percent sign.")
                continue
            answer += "%"
        try:
            parse_setting(name, [answer], "As")
        except InputError as fault:
            say(f"No column has that header. {fault}" if expects_header else str(fault))
        else:
            return Settings(defaults={name: answer})


def _is_bare_number(text: str) -> bool:
    """Say whether a text holds only digits, and at most one decimal mark."""
    return text.replace(",", ".").replace(".", "", 1).isdigit()


def _use_header(name: str, header: str, error: MissingColumnsError) -> Settings:
    """Return the settings that read one of our columns from a header. Its period is asked for if need be."""
    units = {}
    if _lacks_period(name, header):
        units[name] = _ask_for_period(header, error)
    return Settings(columns={name: header}, units=units)


def _ask_for_period(header: str, error: MissingColumnsError) -> str:
    """Ask until the answer is a period, and nothing else."""
    while True:
        answer = _read_answer(f"The period that '{header}' covers, such as 1 year or 90 days", error)
        label = read_label(answer, strict=True)
        if label.units.days and not label.name and not label.units.unknown:
            return answer
        say(f"'{answer}' is not a period.")


def _read_answer(prompt: str, error: MissingColumnsError) -> str:
    """Read one line from the user. An empty one raises the error, with the command to complete."""
    print(f"{prompt}: ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline().strip()
    if not answer:
        raise with_command(error)
    return answer
