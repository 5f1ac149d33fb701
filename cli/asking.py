"""Needed columns that a table lacks: ask for them on a terminal, and elsewhere print a command to complete."""

import dataclasses
import sys
import textwrap
from typing import Any

from ..data.checking.checks import parse_setting
from ..data.columns import COLUMNS
from ..data.files.headers.matching import find_header, units_for
from ..data.files.settings import Settings
from ..data.files.tables.missing import MissingColumnsError, Need
from ..data.spelling.units import read_label
from ..data.text import first_few, for_shell, key_of, option
from ..errors import InputError
from .process import say

_HOW_TO_ESTIMATE = {
    "demand": "The units sold or used in a period.",
    "unit_cost": "What you pay the supplier for one unit; not the price that you sell at.",
    "order_cost": "What one more order of an item costs, whatever its size: the delivery charge, plus the time to "
    "order, receive and pay, times the hourly wage.",
    "holding_rate": "What keeping stock costs a year, as a percentage of its value: last year's storage, insurance and "
    "shrinkage, divided by the average stock value. Leave out interest if you give cost_of_money.",
}
_PLACEHOLDERS = {"demand": "UNITS", "unit_cost": "AMOUNT", "order_cost": "AMOUNT", "holding_rate": "PERCENT%"}
_FROM_A_COLUMN = ("demand", "unit_cost")


def can_ask(path: str) -> bool:
    return path != "-" and sys.stdin.isatty() and sys.stderr.isatty()


def _is_likely(need: Need) -> bool:
    """A price may well be the selling price, so it is never offered as the cost."""
    return need.header is not None and not (need.name == "unit_cost" and "price" in key_of(need.header))


def _lacks_period(name: str, header: str) -> bool:
    return name == "demand" and not units_for(header, name).days


def _options_for(need: Need, unread: tuple[str, ...]) -> list[str]:
    if not _is_likely(need) and not (need.name in _FROM_A_COLUMN and unread):
        return [option("--set", need.name, _PLACEHOLDERS.get(need.name, "AMOUNT"))]
    header = str(need.header) if _is_likely(need) else "HEADER"
    period = [option("--unit", need.name, "per N days")] * (_is_likely(need) and _lacks_period(need.name, header))
    return [option("--column", need.name, header), *period]


def with_command(error: MissingColumnsError) -> InputError:
    """The error, with how to estimate what is missing, and the whole command that would supply it."""
    hints = [f"{need.name}: {_HOW_TO_ESTIMATE[need.name]}" for need in error.needs if need.name in _HOW_TO_ESTIMATE]
    wrapped = [textwrap.fill(hint, 79, subsequent_indent="  ") for hint in hints]
    added = [each for need in error.needs for each in _options_for(need, error.unread)]
    command = " ".join(["termlot", *map(for_shell, sys.argv[1:]), *added])
    return InputError(
        "\n".join([str(error), *wrapped, "Put your own in place of the capitals, and run:", f"  {command}"])
    )


def _answer(prompt: str, error: MissingColumnsError) -> str:
    print(f"{prompt}: ", end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline().strip()):
        raise with_command(error)
    return line


def _ask_period(header: str, error: MissingColumnsError) -> str:
    while True:
        answer = _answer(f"The period that '{header}' covers, such as 1 year or 90 days", error)
        label = read_label(answer, strict=True)
        if label.units.days and not label.name and not label.units.unknown:
            return answer
        say(f"'{answer}' is not a period.")


def _ask(need: Need, error: MissingColumnsError) -> Settings:
    name, from_column = need.name, need.name in _FROM_A_COLUMN and bool(error.unread)
    say("\n" + textwrap.fill(f"{name}: {_HOW_TO_ESTIMATE.get(name, COLUMNS[name].meaning)}", 79))
    if from_column:
        say(textwrap.fill(f"Columns that are not read: {first_few(error.unread, 40)}", 79))
    prompt = "The header of its column" if from_column else f"{name} for all rows{', in %' * COLUMNS[name].fraction}"
    while True:
        answer = _answer(prompt, error)
        if (place := find_header(answer, error.unread)) is not None:
            header = error.unread[place]
            units = {name: _ask_period(header, error)} if _lacks_period(name, header) else {}
            return Settings(columns={name: header}, units=units)
        bare = answer.replace(",", ".").replace(".", "", 1).isdigit()
        if COLUMNS[name].fraction and bare and float(answer.replace(",", ".")) < 1:
            say(f"Is that {answer} %, or a fraction? Write it with a percent sign.")
            continue
        value = f"{answer}%" if COLUMNS[name].fraction and bare else answer
        try:
            parse_setting(name, [value], "As")
        except InputError as fault:
            say(f"No column has that header. {fault}" if from_column else str(fault))
        else:
            return Settings(defaults={name: value})


def ask(error: MissingColumnsError, settings: Settings) -> Settings:
    """The settings, with the user's answers. An empty answer ends the call."""
    say(f"{str(error).splitlines()[0][:-1]}. An empty answer stops.")
    typed = []
    for need in error.needs:
        answer = _ask(need, error)
        merged: dict[str, Any] = {}
        for field, flag in {"columns": "--column", "units": "--unit", "defaults": "--set"}.items():
            merged[field] = {**getattr(settings, field), **getattr(answer, field)}
            typed += [option(flag, name, value) for name, value in getattr(answer, field).items()]
        settings = dataclasses.replace(settings, **merged)
    say(f"\nNext time, add {' '.join(typed)}\nor keep the answers with --save-settings FILE.toml, for --settings.\n")
    return settings
