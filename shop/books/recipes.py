"""The shop's recipes from day to day, and what the sales of its dishes take of each item."""

import collections
import functools
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...data.calendar import LAST_DAY
from ...data.recipes import Recipe, Recipes, circle_in, flattened, name_key
from ...data.text.cells import folded
from . import facts
from .cells import UNIT
from .items import OwnItems, item_key, name_and_location
from .sales import Use, owners_of


class Version(NamedTuple):
    """A recipe as it was entered to hold from a `day` on."""

    day: int
    recipe: Recipe


class OwnRecipes:
    """A dish or a part goes by a key: an item's without its store, or else the `name_key` of its name."""

    def __init__(self, entered: Sequence[facts.Recipe], items: OwnItems) -> None:
        self._items = items
        self._names = {name for fact in entered for name in (fact.sold, *fact.parts)}
        self._keys = self.keys_of(self._names)
        by_day: dict[str, dict[int, Recipe]] = collections.defaultdict(dict)
        for fact in sorted(entered, key=lambda fact: fact.day):
            by_day[self._keys[fact.sold]][fact.day] = self.recipe_of(fact)
        self._versions = {key: [Version(*pair) for pair in own.items()] for key, own in by_day.items()}

    @functools.cached_property
    def _item_keys(self) -> dict[str, str]:
        """By its key here, an item's key in one of its stores."""
        return {name_and_location(key)[0]: key for key in self._items.keys}

    def keys_of(self, names: Collection[str]) -> dict[str, str]:
        """Return the key for each of some names, which may be an item's code or its description."""
        named = [item_key(name, store) for name in names for store in self._items.stores or [""]] if names else []
        owners = {name_and_location(name)[0]: key for name, key in owners_of(named, self._items).items()}
        return {name: name_and_location(owners[name])[0] if name in owners else name_key(name) for name in names}

    def recipe_of(self, fact: facts.Recipe) -> Recipe:
        keys = self._keys if self._keys.keys() >= {fact.sold, *fact.parts} else self.keys_of([fact.sold, *fact.parts])
        parts = collections.defaultdict[str, float](float)
        for name, units in fact.parts.items():
            parts[keys[name]] += units
        name = self.label(keys[fact.sold]) if self.item(keys[fact.sold]) else fact.sold
        return Recipe(name, dict(parts), fact.makes, fact.unit)

    def item(self, key: str) -> str | None:
        """Return the shop's key of the item that a dish or a part is, if any."""
        return self._item_keys.get(key)

    @functools.cached_property
    def _spellings(self) -> dict[str, str]:
        return {self._keys[name]: name for name in sorted(self._names, reverse=True)}

    def label(self, key: str) -> str:
        """Return a name as the buyer knows it."""
        item = self.item(key)
        return self._items.rows[item].get("description") or self.code(key) if item else self.code(key)

    def unit(self, key: str) -> str:
        """Return what a part is counted in, or "" if that is not known."""
        made = self.present.get(key)
        return (made and made.unit) or self._items.rows.get(self.item(key) or "", {}).get(UNIT, "")

    def knows(self, key: str) -> bool:
        return key in self._item_keys or key in self.present

    def sure_name(self, key: str) -> str:
        """Return the label if it names nothing else, and otherwise the code."""
        return self.label(key) if self._keys_by_label.get(self.label(key), key) == key else self.code(key)

    @functools.cached_property
    def _keys_by_label(self) -> dict[str, str]:
        return self.keys_of(set(map(self.label, self._item_keys)))

    def code(self, key: str) -> str:
        """Return the name by which the exported tables have a dish or a part."""
        item = self.item(key)
        return self._items.code(item) if item else self._spellings.get(key, key)

    def on(self, day: int) -> dict[str, Recipe]:
        """Return the recipes that hold for a day's sales."""
        holding = {
            key: next((each for each in versions[::-1] if each.day <= day), versions[0]).recipe
            for key, versions in self._versions.items()
        }
        return {key: recipe for key, recipe in holding.items() if recipe.parts}

    @functools.cached_property
    def present(self) -> Recipes:
        return self.on(LAST_DAY)

    def since(self, key: str) -> int | None:
        """Return the day on which a dish's latest recipe was entered. One entered for that day takes its place."""
        return self._versions[key][-1].day if key in self._versions else None

    def dishes_among(self, sold: Iterable[str]) -> dict[str, str]:
        """Return the key of the recipe for those of the sales' keys that have ever had one."""
        keys = {each: self.key_of_sold(each) for each in (sold if self._versions else ())}
        return {each: key for each, key in keys.items() if key in self._versions}

    def key_of_sold(self, sold: str) -> str:
        name = name_and_location(sold)[0]
        return name if sold in self._items.rows else name_key(name)

    def uses(self, sold: Iterable[str]) -> dict[str, list[Use]]:
        """Return for each item what some of the sales' keys take of it."""
        dishes = self.dishes_among(sold)
        changes = sorted({each.day for versions in self._versions.values() for each in versions[1:]})
        in_stores = {(name, folded(store)): key for key in self._items.keys for name, store in [name_and_location(key)]}
        uses: dict[tuple[str, str], list[Use]] = collections.defaultdict(list)
        for start, end in zip([0, *changes], [*changes, LAST_DAY + 1], strict=True) if dishes else ():
            flat = flattened(_without_circles(self.on(start)))
            for dish, key in dishes.items():
                for part, units in flat.get(key, {}).items():
                    if item := in_stores.get((part, folded(name_and_location(dish)[1]))):
                        _extend(uses[item, dish], Use(dish, units, start, end))
        by_item: dict[str, list[Use]] = collections.defaultdict(list)
        for (item, _), own in uses.items():
            by_item[item] += own
        return dict(by_item)


def _extend(uses: list[Use], later: Use) -> None:
    """Add a use, as a part of the last one if it only goes on."""
    if uses and (uses[-1].units, uses[-1].end) == (later.units, later.start):
        later = later._replace(start=uses.pop().start)
    uses.append(later)


def _without_circles(recipes: dict[str, Recipe]) -> Recipes:
    """An old recipe may make a circle with a first one that came later."""
    while circle := circle_in(recipes):
        del recipes[circle[0]]
    return recipes
