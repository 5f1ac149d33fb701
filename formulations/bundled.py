"""The models that come with termlot, by name."""

from ..data.text import suggest
from ..errors import InputError
from .extensions import epq, present_value, ramp_demand, two_warehouse
from .layer.model import DeclaredModel
from .papers.sources import PAPERS

_EXTENSIONS = [
    (epq.model, "Production at a finite rate; optionally backorders, decay and credit"),
    (present_value.model, "Decay and credit as discounted cash flows, with inflation"),
    (two_warehouse.model, "An own store and a rented one, each with its decay; credit"),
    (ramp_demand.model, "Demand that grows and then stays level; Weibull decay, backorders, credit"),
]
BUNDLED = {model.name: (model, about) for model, about in _EXTENSIONS}
BUNDLED |= {name: (paper.model, paper.source) for name, paper in PAPERS.items()}


def bundled_model(name: str) -> DeclaredModel:
    if (key := str(name).strip().lower()) not in BUNDLED:
        near = suggest(key, list(BUNDLED)) or "."
        raise InputError(f"there is no bundled model '{name}'{near} The models: {', '.join(BUNDLED)}")
    return BUNDLED[key][0]
