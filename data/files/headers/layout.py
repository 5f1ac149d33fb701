"""Which of a table's columns is which of ours. What could mean two things is reported, never guessed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ....errors import InputError
from ...columns import BY_THE_DAY, DELIVERY, KNOWN, NEEDED, STOCK
from ...spelling.unit_words import CONTAINERS
from ...spelling.units import Units, read_label
from ...text import Notice, first_few, for_shell, is_empty, key_of, option, suggest
from ..cells.table import Table
from .advice import might_be, rule_like
from .evidence import match_column
from .matching import LOOSE, OWN, RULES, Match, find_header, month_of, size_named, trouble_with, units_for
from .synonyms import DESCRIBING

NAMED = -1
"""The rank of a column that the user has named."""
_DESCRIBING = [key_of(header) for header in DESCRIBING]


@dataclass(frozen=True)
class Wishes:
    """What the user says about the columns: by our name, the `headers`, the `units`, and those that are `set`."""

    headers: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    set: Sequence[str] = ()


@dataclass
class Layout:
    """Where our columns stand in a table, and what their headers say.

    `others` has the further columns that could name the item or the supplier, best first. `sizes` has those that give
    the units in a container. `doubts` names the headers that might hold a column that was not found.
    """

    places: dict[str, int] = field(default_factory=dict)
    matches: dict[str, Match] = field(default_factory=dict)
    others: dict[str, list[int]] = field(default_factory=dict)
    sizes: dict[str, tuple[int, Units]] = field(default_factory=dict)
    months: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def put(self, place: int, found: Match) -> None:
        self.places[found.name], self.matches[found.name] = place, found

    def drop(self, name: str) -> int:
        del self.matches[name]
        return self.places.pop(name)

    @property
    def consumed(self) -> set[int]:
        """The columns that are not carried to the output."""
        kept = (
            "supplier",
            "description",
            "cost_of_money",
            "min_order_value",
            "demand_sd",
            *DELIVERY,
            *STOCK,
            *BY_THE_DAY,
        )
        names = [name for name, found in self.matches.items() if found.rank < LOOSE and name not in kept]
        return {self.places[name] for name in names if KNOWN[name].group != "Helper"} | set(self.months)


def _locate(header: str, headers: Sequence[str], asked_by: str) -> int:
    if (place := find_header(header, headers)) is None:
        near = suggest(header, headers) or f"; there are {first_few(headers, 40)}"
        raise InputError(f"{asked_by}: no column is headed '{header}'{near}")
    return place


def _with_stated_units(found: Match, header: str, wishes: Wishes) -> Match:
    """The match under what --unit says. That settles the words which were not understood."""
    if found.name not in wishes.units:
        return found
    text, column = wishes.units[found.name], KNOWN[found.name]
    label = read_label(text, strict=True, of_money=column.holds_money)
    stated = label.units
    if (label.name and not stated.at_cost) or stated == Units() or (trouble := trouble_with("", stated, found.name)):
        why = trouble if stated != Units() and not label.name else "it is no unit that termlot knows"
        raise InputError(f"--unit {found.name}: '{text}' cannot be used: {why}")
    units = stated.over(replace(found.units, unknown=()))
    if stated.counted and column.counts == "units":
        units = replace(units, currency=None)
    if trouble_with("", units, found.name):
        units = stated
    open_period = found.units.unknown and found.name == "demand" and not units.days
    return replace(found, units=units, trouble="its period is not known" if open_period else None)


def _doubt_tail(header: str, name: str) -> list[Notice]:
    """In "Demand - firkins" the last word may be a unit, and in "Demand - North" it is none."""
    _, *tails = re.split(r"\s[-–—]\s|:\s", header)
    if not (tails and KNOWN[name].numeric):
        return []
    unknown = read_label(tails[-1], strict=True, of_money=KNOWN[name].holds_money).units.unknown
    told = f"column '{header}': '{' '.join(unknown)}' is taken as part of its name"
    return [Notice(f"{told}. If it is a unit, add --unit {name}=UNIT")] * bool(unknown)


def _stop(header: str, found: Match, named: bool) -> InputError:
    column = KNOWN[found.name]
    examples = {"units": "units", "each": "per 100", None: "days" if column.kind == "days" else "per year"}
    example = "per 90 days" if found.name == "demand" else examples[column.counts]
    if column.numeric:
        example = example if column.timed or column.counts else "percent" if column.fraction else "per unit"
        mend = f"Say what its numbers are, as in {option('--unit', found.name, example)}"
    else:
        mend = "Write the unit into its cells, and take it out of the header"
    leave = "" if named else f", or leave it out with --ignore {for_shell(header)}"
    return InputError(f"column '{header}' cannot be read as {found.name}: {found.trouble}. {mend}{leave}")


def _settle_rivals(layout: Layout, headers: Sequence[str], place: int, found: Match) -> None:
    """A second column for one name gives way to a surer one. Between two equally sure, the user must choose."""
    first, name = layout.matches[found.name], found.name
    if KNOWN[name].kind == "text":
        layout.others.setdefault(name, []).append(place)
        return
    if first.rank == NAMED or (name == "pack_size" and first.units.counted and size_named(headers[place])):
        return
    both = f"the columns '{headers[layout.places[name]]}' and '{headers[place]}' could both be {name}"
    if name in (*STOCK, *BY_THE_DAY) or (first.rank == OWN and found.rank != OWN) or first.rank < LOOSE <= found.rank:
        layout.notices.append(Notice(f"{both}; the first is read", warning=name not in STOCK))
    elif len(set(headers)) < len(headers):
        raise InputError(f"{both}; remove one")
    else:
        raise InputError(f"{both}; choose with {option('--column', name, headers[place])}")


def _choose_key(table: Table, layout: Layout) -> None:
    """A mostly empty column names nothing. A name that is not needed as the key is the description."""
    if "item" not in layout.places:
        return
    places = [layout.places["item"], *layout.others.get("item", [])]
    filled = [place for place in places if 2 * sum(map(is_empty, table.columns[place])) < len(table.rows)]
    if layout.matches["item"].rank != NAMED and places[0] not in filled:
        described = [layout.places["description"]] if "description" in layout.places else []
        if better := filled or [place for place in described if not any(map(is_empty, table.columns[place]))]:
            layout.put(better[0], Match("item", rank=LOOSE))
    layout.others["item"] = [place for place in places if place != layout.places["item"]]
    names = [place for place in layout.others["item"] if key_of(table.headers[place]) in _DESCRIBING]
    if names and "description" not in layout.places:
        layout.put(names[0], Match("description", rank=LOOSE))


def _doubt(header: str, layout: Layout) -> None:
    names, why = might_be(header)
    if open_names := [name for name in names if name not in layout.places and KNOWN[name].group != "Name"]:
        layout.doubts = dict.fromkeys(open_names, header) | layout.doubts
        options = [option("--column", name, header) for name in open_names]
        if open_names[0] == "unit_cost" and "price" in key_of(header):
            options[0] += " if it is what you pay,"
        text = f"column '{header}' is not read: {why}{'.' * (why[-1] != '?')} To use it, add {' or '.join(options)}"
        layout.notices.append(Notice(text))
    elif rule := rule_like(header):
        mend = f"If it is one, add {option('--column', rule, header)}; if not, --ignore {for_shell(header)}"
        if rule in layout.places or rule in ("terms", "price_breaks"):
            mend = f"If it is one, put it into the column {rule}; if not, add --ignore {for_shell(header)}"
        layout.notices.append(Notice(f"column '{header}' looks like a rule, but is not planned with. {mend}"))


def _place_named(table: Table, wishes: Wishes, layout: Layout) -> None:
    for name, wanted in wishes.headers.items():
        place = _locate(wanted, table.headers, f"--column {name}")
        header, units = table.headers[place], units_for(table.headers[place], name)
        found = _with_stated_units(Match(name, units, NAMED, trouble_with(header, units, name)), header, wishes)
        layout.notices += [] if name in wishes.units else _doubt_tail(header, name)
        if found.trouble:
            raise _stop(header, found, named=True)
        layout.put(place, found)


def _place_matches(table: Table, wishes: Wishes, layout: Layout, matches: dict[int, Match]) -> None:
    def precedence(place: int) -> tuple[bool, bool, int]:
        found = matches[place]
        in_cases = found.name == "pack_size" and found.units.counted in CONTAINERS.values()
        return bool(found.trouble), not in_cases, found.rank

    essential = {*RULES, "spoilage", "lead_time_days", *(name for names in NEEDED for name in names)}
    for place in sorted(matches, key=precedence):
        found = matches[place]
        taken = found.name in layout.places or (found.name == "demand" and bool(layout.months))
        if not found.trouble and not taken:
            layout.put(place, found)
        elif not found.trouble and found.name in layout.places:
            _settle_rivals(layout, table.headers, place, found)
        elif found.units.unknown and found.name in essential and not taken and found.name not in wishes.set:
            raise _stop(table.headers[place], found, named=False)
        elif found.name == "delivery_days":
            mend = f"If it is the lead time, add {option('--column', 'lead_time_days', table.headers[place])}"
            layout.notices.append(Notice(f"column '{table.headers[place]}' is not read: {found.trouble}. {mend}"))
        else:
            _doubt(table.headers[place], layout)


def _place_months(layout: Layout, months: dict[int, int], matches: dict[int, Match]) -> None:
    if "demand" in layout.places or any(each.name == "demand" and each.rank < LOOSE for each in matches.values()):
        return
    if sorted(months.values()) == list(range(1, 13)):
        layout.months = list(months)
    elif len(months) > 1:
        text = f"{len(months)} columns look like months; only twelve different ones make a year's demand"
        layout.notices.append(Notice(text))


def lay_out(table: Table, wishes: Wishes) -> Layout:
    """Find our columns in a table."""
    layout, headers = Layout(), table.headers
    layout.ignored = [_locate(header, headers, "--ignore") for header in wishes.ignored]
    _place_named(table, wishes, layout)
    free = [i for i in range(len(headers)) if i not in (*layout.places.values(), *layout.ignored)]
    found = {i: match_column(headers[i], table.columns[i]) for i in free}
    matches = {i: _with_stated_units(each, headers[i], wishes) for i, each in found.items() if each}
    months = {i: month for i in free if i not in matches and (month := month_of(headers[i]))}
    _place_months(layout, months, matches)
    _place_matches(table, wishes, layout, matches)
    _choose_key(table, layout)
    for place, header in enumerate(headers):
        if place not in layout.ignored and (size := size_named(header)):
            layout.sizes.setdefault(size[0], (place, size[1]))
    if "pack_size" in wishes.headers and not layout.sizes and not layout.matches["pack_size"].units.counted:
        layout.sizes["pack"] = layout.places["pack_size"], Units()
    counted = {found.units.counted for found in layout.matches.values()}
    in_use = [place for container, (place, _) in layout.sizes.items() if container in counted]
    for place in free:
        if place not in (*matches, *months, *in_use):
            _doubt(headers[place], layout)
    return layout
