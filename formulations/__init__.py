"""The mathematics, as Pyomo expressions. Nothing here solves anything; `runners` does that.

Start with `general/model.py` for the model behind `plan`, or with `extensions/present_value.py` for a short `Model`.

- `layer/`: how any model and its cases are declared, and what the runner asks of a formulation.
- `general/`: the built-in model, put together from its features.
- `dated/`: the weeks ahead, as a linear model with whole numbers.
- `papers/`: twelve published models, in their own symbols.
- `extensions/`: four models that the literature builds on those.
- `bundled`: the papers and the extensions, by name.
"""
