"""Lay out a table of items. What could mean two things is reported, never guessed."""

import collections
import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...data.columns import BY_THE_DAY, KNOWN, NEEDED, STOCK
from ...data.parsing.unit_words import CONTAINERS, PIECE
from ...data.table import Table
from ...data.text.cells import as_text, is_empty, key_of
from ...data.text.messages import Notice, for_shell, option, option_name
from ...errors import InputError
from ..cells.grids import SCORED_CELLS, Row
from ..settings import Settings
from .advice import advise_on_last_words, advise_on_stores, advise_on_unread, unreadable_column
from .evidence import are_bits, is_prose, sample_of
from .header import BESIDE_TAX, LOOSE, NAMED, OWN, Header, Match
from .layout import Layout, SizeColumn
from .matching import RULES, match_header, trouble_with, units_under
from .neighbours import choose_supplier, match_among, place_units, stocks_of_stores
from .synonyms import DESCRIBING
from .wishes import locate, with_stated_units

_DESCRIBING_KEYS = {key_of(header) for header in DESCRIBING}
_ESSENTIAL = {*RULES, "spoilage", "lead_time_days", *(name for names in NEEDED for name in names)}
"""To leave one of these unread would change the plan, so a unit that is not understood stops the reading."""
_PLAIN_NUMBER = re.compile(r"(?!20\d\d\.|\d\d?\.20\d\d)\d+\.?\d*")
"""A number that cannot be a month, as 2025.01 and 1.2025 can."""
_FEWEST_MONTHS = 6
"""Fewer months than this in a row of cells may well be codes."""
_MAY_BE_FLAGS = ("instock", "available", "verfugbar")
_FEWEST_FLAGS = 3
_ALL_MONTHS = list(range(1, 13))


def score_item_header(row: Row, named: Sequence[str] = ()) -> int:
    """Count the cells of a row that look like headers of an item table, or that the user has `named`."""
    named_keys = {key_of(header) for header in named}
    texts = {as_text(cell) for cell in row[:SCORED_CELLS]} - {""}
    known_count = 0
    month_count = 0
    worded = [text for text in texts if text in named or not _PLAIN_NUMBER.fullmatch(text)]  # matching is slow
    for header in map(match_header, worded):
        if header.key in named_keys or _is_sound_header(header):
            known_count += 1
        elif header.month:
            month_count += 1
    return known_count + month_count if month_count >= _FEWEST_MONTHS else known_count


def _is_sound_header(header: Header) -> bool:
    """Say whether a cell names one of our columns. "50 units per week" would do so, but for its number."""
    if not header.match or header.match.trouble or re.fullmatch(r"[\W\d]*", header.text):
        return False
    label = header.label
    is_amount = header.text[0].isdigit() and not label.name and label.units.counted == PIECE
    return not is_amount


def lay_out(table: Table, wishes: Settings) -> Layout:
    """Find our columns in a table: first those that the user names, then the surest matches."""
    layout = Layout([match_header(text) for text in table.headers])
    layout.ignored = [locate(header, table, option_name("--ignore")) for header in wishes.ignore]
    _place_named(layout, table, wishes)

    matches: dict[int, Match] = {}
    months: dict[int, int] = {}
    unmatched = []
    for place in layout.free_places():
        header = layout.headers[place]
        match = match_among(header, table.columns[place], table)
        if match:
            matches[place] = with_stated_units(match, wishes)
        elif header.month:
            months[place] = header.month
        else:
            unmatched.append(place)

    _place_months(layout, months, matches)
    _place_matches(layout, table, _without_idle_rivals(matches, layout, table), wishes)
    _choose_item_code(layout, table)
    _choose_description(layout, table)
    choose_supplier(layout, table)
    _place_sizes(layout, wishes)
    place_units(layout)
    _advise_on_unmatched(layout, table, unmatched)
    _warn_of_flags_as_stock(layout, table)
    stores = [header for header in stocks_of_stores(table) if header not in wishes.ignore]
    if len(stores) > 1 and not layout.places.keys() & {"on_hand", "available"}:
        advise_on_stores(layout, stores)
    _find_unpaired_discount(layout)
    return layout


def _place_named(layout: Layout, table: Table, wishes: Settings) -> None:
    """Place the columns that the user names with --column."""
    for name, wanted in wishes.columns.items():
        place = locate(wanted, table, option_name("--column") + f" {name}")
        header = layout.headers[place]
        units = units_under(header, name)
        if units.unknown and name not in wishes.units and _ends_in_place(header, name, table.headers):
            taken = f"column '{header.text}': '{' '.join(units.unknown)}' is taken as part of its name"
            layout.notices.append(Notice(f"{taken}.", warning=False, remedy=f"If it is a unit, add --unit {name}=UNIT"))
            units = replace(units, unknown=())
        match = Match(name, units, NAMED, trouble_with(header, units, name))
        match = with_stated_units(match, wishes)
        if name not in wishes.units:
            advise_on_last_words(layout, header, name)
        if match.trouble:
            raise unreadable_column(header, match)
        layout.put(place, match)


def _ends_in_place(header: Header, name: str, headers: Sequence[str]) -> bool:
    """Say whether unknown words in brackets name a store, as those of the stock do in "In stock [Main]"."""
    if name in STOCK:
        return "per" not in header.words.split()
    _, bracket, store = header.text.partition("[")
    others = [text.removesuffix(bracket + store) for text in headers if bracket and text.endswith(bracket + store)]
    return any(match_header(text).name in STOCK for text in others)


def _place_months(layout: Layout, months: Mapping[int, int], matches: Mapping[int, Match]) -> None:
    """Take twelve monthly columns for the demand, unless a column is surely that. Both mappings go by place."""
    has_sure_demand = any(match.name == "demand" and match.rank < LOOSE for match in matches.values())
    if "demand" in layout.places or has_sure_demand:
        return
    if sorted(months.values()) == _ALL_MONTHS:
        layout.months = list(months)
    elif len(months) > 1:
        text = f"{len(months)} columns look like months; only twelve different ones make a year's demand"
        layout.notices.append(Notice(text))


def _without_idle_rivals(matches: Mapping[int, Match], layout: Layout, table: Table) -> dict[int, Match]:
    """Leave out a column that is empty, or a flag of 0 and 1 for the stock, where another for its name says more."""

    def worth(place: int) -> int:
        sample = sample_of(table.columns[place])
        may_be_flag = layout.headers[place].key in _MAY_BE_FLAGS and are_bits(sample)
        return 0 if not sample else 1 if may_be_flag else 2

    rivals = collections.defaultdict(list)
    for place, match in matches.items():
        if KNOWN[match.name].group != "Name" and not match.trouble:
            rivals[match.name].append(place)
    idle = set()
    for places in rivals.values():
        worths = {place: worth(place) for place in places if len(places) > 1}
        idle |= {place for place in worths if worths[place] < max(worths.values())}
    return {place: match for place, match in matches.items() if place not in idle}


def _warn_of_flags_as_stock(layout: Layout, table: Table) -> None:
    for name in {"on_hand", "available"} & layout.places.keys():
        place = layout.places[name]
        header = layout.headers[place]
        sample = sample_of(table.columns[place]) if header.key in _MAY_BE_FLAGS else []
        has_one = "1" in map(as_text, sample)
        if layout.matches[name].rank != NAMED and are_bits(sample) and has_one and len(sample) >= _FEWEST_FLAGS:
            doubt = f"column '{header.text}' holds only 0 and 1, which are read as units in stock."
            remedy = f"If they mean no and yes, add --ignore {for_shell(header.text)}; "
            layout.notices.append(Notice(doubt, remedy=f"{remedy}if not, {option('--column', name, header.text)}"))


def _place_matches(layout: Layout, table: Table, matches: Mapping[int, Match], wishes: Settings) -> None:
    """Give each of our names to its best match, and say what becomes of the others."""
    for place in sorted(matches, key=lambda place: _precedence(matches[place])):
        match = matches[place]
        header = layout.headers[place]
        is_taken = match.name in layout.places or (match.name == "demand" and bool(layout.months))
        is_lacking = match.name in _ESSENTIAL and not is_taken and match.name not in wishes.defaults
        if not match.trouble and not is_taken:
            layout.put(place, match)
        elif not match.trouble and match.name in layout.places:
            _settle_rivals(layout, table, place, match)
        elif match.units.unknown and is_lacking:
            raise unreadable_column(header, match)
        elif match.name == "delivery_days":
            remedy = f"If it is the lead time, add {option('--column', 'lead_time_days', header.text)}"
            layout.notices.append(Notice(f"column '{header.text}' is not read: {match.trouble}.", remedy=remedy))
        else:
            advise_on_unread(layout, header, sample_of(table.columns[place]))


def _precedence(match: Match) -> tuple[bool, bool, int]:
    """Sort usable matches first; among them a pack size in containers, and then the surest."""
    in_containers = match.name == "pack_size" and match.units.counted in CONTAINERS.values()
    return bool(match.trouble), not in_containers, match.rank


def _settle_rivals(layout: Layout, table: Table, place: int, rival: Match) -> None:
    """Let a second column for one name give way to a surer one. Between two equally sure, the user must choose."""
    name = rival.name
    if KNOWN[name].kind == "text":
        layout.others.setdefault(name, []).append(place)
        return
    first = layout.matches[name]
    rival_header = layout.headers[place]
    sizes_the_first = name == "pack_size" and first.units.counted and rival_header.size
    repeats_with_tax = rival.rank in (BESIDE_TAX, BESIDE_TAX + 1) and first.rank < rival.rank
    if first.rank == NAMED or sizes_the_first or repeats_with_tax:
        return

    first_header = layout.headers[layout.places[name]]
    both = f"the columns '{first_header.text}' and '{rival_header.text}' could both be {name}"
    first_is_surer = (first.rank == OWN and rival.rank != OWN) or first.rank < LOOSE <= rival.rank
    if first_is_surer or name in (*STOCK, *BY_THE_DAY):
        is_open = name in STOCK and not first_is_surer
        differ = is_open and list(table.columns[place]) != list(table.columns[layout.places[name]])
        remedy = f"For the second, add {option('--column', name, rival_header.text)}" * differ
        layout.notices.append(Notice(f"{both}; the first is read{'.' * differ}", name not in STOCK or differ, remedy))
        return
    distinct_headers = {header.text for header in layout.headers}
    if len(distinct_headers) < len(layout.headers):
        raise InputError(f"{both}; remove one")
    raise InputError(Notice(f"{both};", remedy=f"choose with {option('--column', name, rival_header.text)}"))


def _choose_item_code(layout: Layout, table: Table) -> None:
    """Choose the column that names the items."""
    if "item" not in layout.places:
        return
    places = [layout.places["item"], *layout.others.get("item", [])]
    if layout.matches["item"].rank != NAMED:
        filled_place = _first_filled(layout, table, places)
        if filled_place is not None and filled_place != places[0]:
            layout.put(filled_place, Match("item", rank=LOOSE))
    layout.others["item"] = [place for place in places if place != layout.places["item"]]


def _choose_description(layout: Layout, table: Table) -> None:
    """Choose the column that is shown beside the code. An item's name counts before a text about it."""
    described = layout.places.get("description")
    if described is not None and layout.matches["description"].rank == NAMED:
        return
    names = [place for place in layout.others.get("item", []) if layout.headers[place].key in _DESCRIBING_KEYS]
    texts = [] if described is None else [described, *layout.others.get("description", [])]

    def unfitness(place: int) -> tuple[bool, bool, bool]:
        sample = sample_of(table.columns[place])
        return not sample, is_prose(sample), not re.search("name|title", layout.headers[place].key)

    chosen = min([*texts, *names], key=unfitness) if texts else next(iter(names), None)
    if chosen is not None and chosen != described:
        layout.put(chosen, Match("description", rank=LOOSE))
    is_passed_over = described not in (None, chosen)
    layout.others["description"] = [place for place in texts[:1] if is_passed_over and not any(unfitness(place)[:2])]


def _first_filled(layout: Layout, table: Table, places: Sequence[int]) -> int | None:
    """Find the first of `places` that is mostly filled, or else a full description. An emptier one names nothing."""
    for place in places:
        filled = itertools.filterfalse(is_empty, table.columns[place])
        if next(itertools.islice(filled, len(table.rows) // 2, None), None) is not None:
            return place
    description = layout.places.get("description")
    if description is not None and not any(map(is_empty, table.columns[description])):
        return description
    return None


def _place_sizes(layout: Layout, wishes: Settings) -> None:
    """Find the column with each container's size. Without any, a pack size that the user names is a pack's."""
    for place, header in enumerate(layout.headers):
        if header.size and place not in layout.ignored:
            layout.sizes.setdefault(header.size.container, SizeColumn(place, header.size.counted))
    if "pack_size" in wishes.columns and not layout.sizes and not layout.matches["pack_size"].units.counted:
        layout.sizes["pack"] = SizeColumn(layout.places["pack_size"])


def _advise_on_unmatched(layout: Layout, table: Table, unmatched: Sequence[int]) -> None:
    """Say what the columns without a match might be, but for the sizes of containers that others are counted in."""
    containers = {match.units.counted for match in layout.matches.values()}
    needed_sizes = [column.place for container, column in layout.sizes.items() if container in containers]
    for place in unmatched:
        if place not in (*needed_sizes, layout.places.get("purchase_unit"), layout.stock_unit):
            advise_on_unread(layout, layout.headers[place], sample_of(table.columns[place]))


def _find_unpaired_discount(layout: Layout) -> None:
    """Leave a cash discount's percent unused without its days, and its days without the percent."""
    parts = [name for name in ("discount_percent", "discount_days") if name in layout.places]
    if len(parts) == 1:
        layout.unpaired = parts[0]
        header = layout.headers[layout.places[layout.unpaired]]
        reason = "a cash discount needs both its percent and its days."
        may_be_trade = layout.unpaired == "discount_percent" and "trade_discount" not in layout.places
        remedy = f"If it is a trade discount, add {option('--column', 'trade_discount', header.text)}" * may_be_trade
        layout.notices.append(Notice(f"column '{header.text}' is not planned with: {reason}", remedy=remedy))
