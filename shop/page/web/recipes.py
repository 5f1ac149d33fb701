"""The list of recipes, and the form for one: what a dish or a pack takes off the shelf when it is sold."""

import collections

from starlette.responses import Response

from ....data.recipes import Recipe, circle_words
from ....data.text.messages import message_of, quoted
from ....errors import InputError
from ....files.tables.recipes import amount_in, read_batch
from ...books import facts
from ...books.intake.recipes import CHANGE_HOLDS, first_day, is_same, recipe_words
from ...books.items import name_and_location
from ...books.recipes import OwnRecipes
from ...books.store import imports
from ..work.wording import plain
from .pages import Visit, changing, found, go, showing

_SPARE_LINES = 5
_RECENT_DAYS = 28
_MOST_WITHOUT = 30
_MOST_OFFERED = 2000
_UNLIKELY_UNITS = 50


def _sold_without(visit: Visit) -> list[str]:
    """Name what is sold, and is neither an item nor has a recipe. What has sold most of late comes first."""
    books = visit.books
    sales, recipes = books.sales, books.recipes
    units = collections.defaultdict[str, float](float)
    for key in sales.place_of:
        if key not in books.items.rows and recipes.key_of_sold(key) not in recipes.present:
            units[name_and_location(key)[0]] += sales.own(key, sales.end - _RECENT_DAYS, sales.end).sum()
    return sorted(units, key=lambda name: (-units[name], name))


def _unknown_parts(recipe: Recipe, recipes: OwnRecipes) -> list[str]:
    return [recipes.label(key) for key in recipe.parts if not recipes.knows(key)]


def show_list(visit: Visit) -> Response:
    recipes = visit.books.recipes
    listed = sorted(recipes.present.items(), key=lambda pair: pair[1].name.casefold())
    paged = visit.paged(listed, lambda pair: f"{pair[1].name} {recipe_words(pair[1], recipes)}")
    rows = [(key, each.name, recipe_words(each, recipes), _unknown_parts(each, recipes)) for key, each in paged.rows]
    without = _sold_without(visit)
    return visit.render("recipes.html", paged=paged, rows=rows, without=without[:_MOST_WITHOUT], total=len(without))


def _asked_for(visit: Visit) -> Recipe | None:
    key = visit.asked("key")
    return found(visit.books.recipes.present.get(key)) if key else None


def show(visit: Visit) -> Response:
    books, recipe = visit.books, _asked_for(visit)
    recipes = books.recipes
    parts = recipe.parts if recipe else {}
    lines = [(recipes.sure_name(key), f"{units:.10g}", recipes.unit(key)) for key, units in parts.items()]
    line_count = max(len(lines) + _SPARE_LINES, _typed_line_count(visit))
    keys = [*(name_and_location(key)[0] for key in books.items.keys[:_MOST_OFFERED]), *recipes.present]
    return visit.render(
        "recipe.html",
        recipe=recipe,
        lines=lines + [("", "", "")] * (line_count - len(lines)),
        parts_offered=sorted({recipes.sure_name(key) for key in keys}, key=str.casefold),
        dishes_offered=[] if recipe else _sold_without(visit)[:_MOST_OFFERED],
        holds=CHANGE_HOLDS if recipe and recipes.since(visit.asked("key")) != visit.today else None,
    )


def _typed_line_count(visit: Visit) -> int:
    return sum(name.startswith("part-") for name in visit.form.typed)


def _typed_parts(visit: Visit) -> dict[str, float]:
    """Return the units by each part's name, as the books keep it."""
    form, recipes = visit.form, visit.books.recipes
    parts: dict[str, float] = {}
    for number in range(_typed_line_count(visit)):
        name_field, amount_field = f"part-{number}", f"amount-{number}"
        if not (form.text(name_field) or form.text(amount_field)):
            continue
        name, text = form.text(name_field, is_needed=True), form.text(amount_field, is_needed=True)
        if not (name and text):
            continue
        key = recipes.keys_of([name])[name]
        unit = recipes.unit(key)
        try:
            units = amount_in(text, unit)
        except InputError as fault:
            form.faults[amount_field] = plain(f"{quoted(text)} " + message_of(fault))
            continue
        kept_name = key if recipes.item(key) else name
        if kept_name.casefold() in map(str.casefold, parts):
            form.faults[name_field] = "It is in an earlier line already."
        elif not recipes.knows(key):
            form.ask(f"“{name}” is no item of yours, and has no recipe. Nothing is ordered for it until you add it.")
        elif units >= _UNLIKELY_UNITS and unit not in ("g", "ml") and not form.text("makes"):
            form.ask(f"Each sale takes {units:,g} {unit or 'units'} of {recipes.label(key)}.")
        parts[kept_name] = units
    if not parts and not form.faults:
        form.faults["part-0"] = "Give at least one thing that it uses."
    return parts


def _typed(visit: Visit, key: str, sold: str) -> facts.Recipe:
    form, recipes = visit.form, visit.books.recipes
    day = first_day(recipes, key, visit.today, corrects=form.text("holds") == "past")
    fact = facts.Recipe(key if recipes.item(key) else sold, {}, day=day)
    if form.text("do") == "remove":
        return fact
    fact.parts = _typed_parts(visit)
    try:
        fact.makes, fact.unit = read_batch(form.text("makes") or "1")
    except InputError as fault:
        form.faults["makes"] = plain(f"{quoted(form.text('makes'))} " + message_of(fault))
    return fact


def _check_against_the_books(visit: Visit, key: str, fact: facts.Recipe) -> None:
    form, recipes = visit.form, visit.books.recipes
    old, then = recipes.present.get(key), visit.books.with_facts(fact).recipes.present
    if circle := circle_words(then):
        form.faults[""] = f"That makes a circle: {circle}. What is sold needs another name than what it uses."
    elif is_same(old, then.get(key)):
        form.faults[""] = "You have changed nothing, so there is nothing to save."
    if recipes.item(key) and not old:
        form.ask(
            f"{recipes.label(key)} is one of your items. With a recipe it is no longer ordered, but its parts are."
        )
    users = ", ".join(sorted(each.name for each in then.values() if key in each.parts))
    if old and users and not fact.parts and not recipes.item(key):
        form.ask(f"It is a part of {users}. Nothing is ordered for that part any more.")
    elif old and users and fact.parts and old.unit != fact.unit:
        form.ask(f"Its amounts in {users} stay as they are, and now mean {fact.unit or 'portions'}.")


def change(visit: Visit) -> Response:
    form, recipes, old = visit.form, visit.books.recipes, _asked_for(visit)
    form.check_unchanged(old)
    sold = old.name if old else form.text("sold", is_needed=True)
    key = visit.asked("key") or recipes.keys_of([sold])[sold]
    if not old and key in recipes.present:
        form.faults["sold"] = "It has a recipe already. Change that one, from the list of recipes."
    fact = _typed(visit, key, sold)
    if not form.faults:
        _check_against_the_books(visit, key, fact)
    form.check()
    verb = "Entered" if not old else "Changed" if fact.parts else "Removed"
    visit.record(f"{verb} the recipe of {sold}", fact)
    imports.read_again(visit.db, "sales")
    return go("/recipes", done="saved")


ROUTES = [showing("/recipes", show_list), showing("/recipe", show), changing("/recipe", change, show)]
