"""What a file of recipes would change."""

from msgspec.structs import replace

from ....data.recipes import Recipe, circle_words
from ....data.text.cells import single_spaced
from ....data.text.figures import figure
from ....errors import InputError
from .. import facts
from ..recipes import OwnRecipes
from ..store.imports import Point
from .proposal import Proposal

CHANGE_HOLDS = {"today": "From today on", "past": "For past sales too: it was a mistake"}


def recipe_words(recipe: Recipe, recipes: OwnRecipes) -> str:
    """Tell what a recipe takes, as in "0.2 kg Lamb, 1 Pita"."""
    parts = sorted((recipes.label(key), units, recipes.unit(key)) for key, units in recipe.parts.items())
    words = ", ".join(single_spaced(f"{figure(units)} {unit} {label}") for label, units, unit in parts)
    makes = f"{figure(recipe.makes)} {recipe.unit}".strip()
    return words + f", for {makes}" * (makes != "1")


def propose_recipes(proposal: Proposal, found: list[facts.Recipe]) -> None:
    """Add those that differ from the books. Each takes the place of its dish's, and other dishes keep theirs."""
    books = proposal.books
    known, then = books.recipes, books.with_facts(*found).recipes
    if circle := circle_words(then.present):
        raise InputError(f"with the recipes that you have, it makes a circle: {circle}")
    keys = then.keys_of([fact.sold for fact in found])
    old = {key: known.present.get(key) for key in keys.values()}
    differing = [fact for fact in found if not is_same(old[keys[fact.sold]], then.present.get(keys[fact.sold]))]
    holds = "today"
    if any(old[keys[fact.sold]] for fact in differing):
        holds = proposal.choose("recipes", "recipes hold", "", "The changed recipes hold", CHANGE_HOLDS)
    for fact in differing:
        key = keys[fact.sold]
        before, recipe = old[key], then.recipe_of(fact)
        words = recipe_words(recipe, then) + (f". So far: {recipe_words(before, known)}" if before else "")
        proposal.points.append(Point("recipes", recipe.name, words))
        proposal.facts.append(replace(fact, day=first_day(known, key, books.today, corrects=holds == "past")))


def is_same(one: Recipe | None, other: Recipe | None) -> bool:
    return (one and one._replace(name="")) == (other and other._replace(name=""))


def first_day(recipes: OwnRecipes, key: str, today: int, corrects: bool) -> int:
    """Return the day of a new recipe. One that `corrects` the last takes its place, as does one after a removal."""
    since = recipes.since(key) or today
    return since if corrects or key not in recipes.present else max(since, today)
