"""A file of recipes, read as `--recipes` is."""

from .....data.catalogue import Catalogue
from .....data.parsing.numbers import readings
from .....data.table import Table
from .....data.text.cells import as_text, folded, key_of
from .....data.text.messages import count
from .....errors import InputError
from .....files.headers.matching import match_header
from .....files.headers.sales import names_date
from .....files.item_keys import ItemKeys
from .....files.tables.recipes import RECIPES, read_recipes
from ....books import facts
from ....books.intake.proposal import Contents
from ....books.recipes import OwnRecipes
from .source import Source


def _places(table: Table) -> dict[str, int]:
    """Return the place of each column of recipes that a table has, as the page names them."""
    names = [RECIPES.headers.name_of(header) for header in table.headers]
    places = {name: names.index(name) for name in names if name}
    if "ingredient" in places:
        if "item" in places:
            places.setdefault("sold", places["item"])
        places["item"] = places.pop("ingredient")
    return places


def holds_recipes(table: Table) -> bool:
    """Say whether a table names dishes, their parts and amounts, and is no list of items or report of sales."""
    places = _places(table)
    if not places.keys() >= {"sold", "item", "quantity"} or any(map(names_date, table.headers)):
        return False
    if "ingredient" in map(RECIPES.headers.name_of, table.headers) or table.headers[0] == "sold":
        return True
    sold = places["sold"]
    is_a_count = all(readings(as_text(cell)) for cell in table.columns[sold]) and key_of(table.headers[sold]) == "sold"
    names = [match_header(header).name for header in table.headers]
    return not (is_a_count or names[sold] == "description" or {"unit_cost", "price", "on_hand"}.intersection(names))


def recipes_in(source: Source, items: Catalogue, own: OwnRecipes) -> Contents:
    """Read the recipes, without the parts that the shop lacks: it is not known what those are counted in."""
    table = source.table_as_named()
    source.mark(_places(table))
    keys = ItemKeys.of(items)
    known = {folded(own.code(key)) if own.item(key) else key: recipe for key, recipe in own.present.items()}
    recipes = read_recipes(table, keys, source.settings_for("recipes"), known)
    source.tell(items.notices)

    named = {*recipes, *(part for recipe in recipes.values() for part in recipe.parts)}
    kept = {key for key in named if key in recipes or key in known or keys.knows(key)}
    if named - kept:
        source.reading.notes.append("those parts are left out. Once you have added them, drop the file again")
    own_keys = own.keys_of(kept)
    found = []
    for key, recipe in recipes.items():
        parts = {own_keys[part]: units for part, units in recipe.parts.items() if part in kept and units}
        sold = own_keys[key] if keys.knows(key) else recipe.name
        found += [facts.Recipe(sold, parts, recipe.makes, recipe.unit, day=source.day)] if parts else []
    if not found:
        raise InputError("none of its recipes uses one of your items")
    source.reading.summary = f"{count(len(found), 'recipe')}."
    return Contents(recipes=found)
