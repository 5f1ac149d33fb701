"""What is sold is not always what is bought: a dish uses ingredients, and a six-pack six cans."""

import collections
import graphlib
from collections.abc import Mapping
from typing import NamedTuple

from .text.cells import Cell, folded

MADE = "it is not ordered, since it has a recipe: its sales count for what that uses"

Parts = dict[str, float]
"""Units by the key of an item, or of a further recipe."""


class Recipe(NamedTuple):
    """The `parts` that it takes to make so many of something. A sauce or a dough has a measure as its `unit`."""

    name: str
    parts: Parts
    makes: float = 1.0
    unit: str = ""


Recipes = Mapping[str, Recipe]
"""Each by the key of what it makes."""


def name_key(name: Cell) -> str:
    """Return the key of a name that no item has. A spreadsheet drops a code's leading zeros."""
    key = folded(name)
    return str(int(key)) if key.isascii() and key.isdigit() and len(key) < 100 else key


def _sorter(recipes: Recipes) -> graphlib.TopologicalSorter[str]:
    return graphlib.TopologicalSorter({key: sorted(recipes[key].parts) for key in sorted(recipes)})


def circle_in(recipes: Recipes) -> list[str]:
    """Return the keys of some recipes of which each uses the next, and the last is the first again; or none."""
    try:
        _sorter(recipes).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def circle_words(recipes: Recipes) -> str:
    """Tell a circle among the recipes, or return "" if they have none."""
    names = [f"'{recipes[key].name}'" for key in circle_in(recipes)]
    return f"{names[0]} uses {', which uses '.join(names[1:])}" if names else ""


def flattened(recipes: Recipes) -> dict[str, Parts]:
    """Return what one of each takes in the end, through all the recipes that it uses. They must have no circle.

    >>> recipes = {"kebab": Recipe("Kebab", {"lamb": 0.2, "dip": 0.5}), "dip": Recipe("Dip", {"yogurt": 2}, makes=4)}
    >>> flattened(recipes)["kebab"]
    {'yogurt': 0.25, 'lamb': 0.2}
    """
    flat: dict[str, Parts] = {}
    for key in filter(recipes.__contains__, _sorter(recipes).static_order()):
        recipe = recipes[key]
        parts: Parts = collections.defaultdict(float)
        for part, units in sorted(recipe.parts.items()):
            for bought, each in flat.get(part, {part: 1.0}).items():
                parts[bought] += each * units / recipe.makes
        flat[key] = dict(parts)
    return flat
