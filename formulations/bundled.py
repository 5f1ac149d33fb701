"""The models that come with termlot, by name."""

from typing import NamedTuple

from ..data.text.messages import suggest
from ..errors import InputError
from .extensions import epq, present_value, ramp_demand, two_warehouse
from .layer.model import DeclaredModel
from .papers.sources import PAPERS


class BundledModel(NamedTuple):
    """A model, and the line that describes it in a list."""

    model: DeclaredModel
    about: str


_EXTENSIONS = [
    BundledModel(epq.model, "Production at a finite rate; optionally backorders, decay and credit"),
    BundledModel(present_value.model, "Decay and credit as discounted cash flows, with inflation"),
    BundledModel(two_warehouse.model, "An own store and a rented one, each with its decay; credit"),
    BundledModel(ramp_demand.model, "Demand that grows and then stays level; Weibull decay, backorders, credit"),
]
_PUBLISHED = [BundledModel(paper.model, paper.source) for paper in PAPERS.values()]
BUNDLED = {entry.model.name: entry for entry in _EXTENSIONS + _PUBLISHED}


def bundled_model(name: str) -> DeclaredModel:
    """Return the bundled model of that name, in any letter case, or raise an error that lists them all."""
    key = str(name).strip().lower()
    if key not in BUNDLED:
        suggestion = suggest(key, list(BUNDLED)) or "."
        raise InputError(f"there is no bundled model '{name}'{suggestion} The models: {', '.join(BUNDLED)}")
    return BUNDLED[key].model
