"""Let each sale of what has a recipe count for the items that it uses. A *dish* is any such thing, a six-pack too."""

import collections
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from ....data.recipes import MADE, Recipes, flattened, name_key
from ....data.sales import History
from ....data.text.cells import Cell, folded
from ....data.text.messages import Notice, first_few, quoted
from ....errors import InputError
from ...item_keys import ItemKeys

Shares = list[tuple[float, History]]
"""Some histories, each with the units of an item that one of its sales takes."""


@dataclass(frozen=True)
class DishKeys(ItemKeys):
    """Knows the names of dishes too. They have no rows, unless they are items as well."""

    @classmethod
    def adding(cls, keys: ItemKeys, names: Collection[str]) -> ItemKeys:
        new = [key for name in names if not keys.knows(name) for key in (folded(name), name_key(name))]
        return cls(keys.items, keys.positions | {key: [] for key in new}) if new else keys

    def knows(self, name: Cell) -> bool:
        return super().knows(name) or name_key(name) in self.positions


class Dishes:
    """The dishes that some tables name. Each in each store owns its lines, as a row after the items' would."""

    def __init__(self, keys: ItemKeys, recipes: Recipes) -> None:
        self.keys = DishKeys.adding(keys, [recipe.name for recipe in recipes.values()])
        self.recipes = recipes
        self._parts = flattened(recipes)
        self._owners: dict[tuple[str, str], int] = {}
        codes = map(folded, keys.items.names if recipes else ())
        self._made = {row: key for row, key in enumerate(codes) if key in recipes}

    def owner_of(self, name: str, store: str) -> int | None:
        """Return the number of a dish that is no item, or None for any other name."""
        key = name_key(name)
        next_owner = len(self.keys.items) + len(self._owners)
        return self._owners.setdefault((key, folded(store)), next_owner) if key in self.recipes else None

    def _named(self, owners: Collection[int]) -> Iterator[tuple[str, str, int]]:
        """Yield the key, the store and the number of each dish among some owners."""
        items = self.keys.items
        yield from ((key, folded(items.location_of(row)), row) for row, key in self._made.items() if row in owners)
        yield from ((key, store, owner) for (key, store), owner in self._owners.items() if owner in owners)

    def shares(self, histories: Mapping[int, History], articles: dict[int, list[int]]) -> dict[int, Shares]:
        """Return by its first row all that counts for each article, from the owners' `histories`.

        The articles that the dishes use are added to `articles`.
        """
        items = self.keys.items
        shares = collections.defaultdict(list, {row: [(1.0, histories[row])] for row in articles if row in histories})
        elsewhere = []
        for key, store, owner in sorted(self._named(histories)):
            for part, units in self._parts[key].items():
                try:
                    rows = self.keys.article_named(part, store)
                except InputError as fault:
                    raise InputError(f"the sales of {quoted(self.recipes[key].name)} count for {fault}") from None
                if rows and units:
                    articles[rows[0]] = rows
                    shares[rows[0]].append((units, histories[owner]))
                elif units and (others := self.keys.rows_named(part)):
                    elsewhere.append(f"{quoted(items.names[others[0]])} at {quoted(store)}")
        if elsewhere:
            listed = first_few(sorted(set(elsewhere)), write=str)
            items.warn_once(f"recipes use items in stores that do not have them, which is not counted: {listed}")
        return dict(shares)

    def left_out_beside(self, owners: Collection[int]) -> list[str]:
        """Name the dishes that are not among some owners, and use an item that one of those does."""
        named = {key for key, _, _ in self._named(owners)}
        used = {part for key in named for part in self._parts[key]}
        within = {part for recipe in self.recipes.values() for part in recipe.parts}
        others = self.recipes.keys() - named - within
        return sorted(self.recipes[key].name for key in others if used & self._parts[key].keys())

    def leave_out_made_items(self) -> None:
        """Keep the items that have a recipe from being ordered, as their parts are."""
        items = self.keys.items
        if self._made:
            items.made = dict.fromkeys(self._made, MADE)
            items.left_out |= items.made
            items.values["demand"][list(self._made)] = 0
            names = sorted({self.recipes[key].name for key in self._made.values()})
            text = f"not ordered, and with no takings ahead, since they have a recipe: {first_few(names)}"
            items.notices += [] if text in items.notices else [Notice(text, warning=False)]
