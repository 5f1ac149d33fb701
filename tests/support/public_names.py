"""All that a program can lean on: `python tests/support/public_names.py > tests/releases/COMMIT/names.json`."""

import dataclasses
import inspect
import json
import typing

import typer
from pyomo.opt import SolverFactory

import termlot
import termlot.pyomo
from termlot.data.columns import COLUMNS
from termlot.interface.cli.main import app
from termlot.shop.page.web.server import _application


def arguments_of(function):
    """The arguments that can be given by place, in order; those that are needed; and all keywords."""
    described = {"by_place": [], "needed": [], "keywords": []}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind == argument.VAR_KEYWORD:
            for keywords in typing.get_args(argument.annotation):
                described["keywords"] += sorted(getattr(keywords, "__optional_keys__", ()))
        elif argument.kind != argument.VAR_POSITIONAL and name != "self" and not name.startswith("_"):
            if argument.kind != argument.KEYWORD_ONLY:
                described["by_place"].append(name)
            if argument.kind != argument.POSITIONAL_ONLY:
                described["keywords"].append(name)
            if argument.default is argument.empty:
                described["needed"].append(name)
    return described


def public_classes():
    """The classes in `termlot`, the solver that Pyomo gives, and those that only come as results."""
    named = {name: getattr(termlot, name) for name in termlot.__all__}
    named["SolverFactory('termlot')"] = type(SolverFactory("termlot"))
    for name, function in {"stock_curve()": termlot.stock_curve, "Model.explain()": termlot.Model.explain}.items():
        named[name] = typing.get_type_hints(function)["return"]
    return {name: public for name, public in named.items() if inspect.isclass(public)}


def routes():
    return sorted(
        f"{method} {route.path}"
        for route in _application(None, 0)._app.routes
        for method in getattr(route, "methods", {"GET"}) - {"HEAD"}
    )


def interface():
    calls = {}
    attributes = {}
    for name in termlot.__all__:
        public = getattr(termlot, name)
        if not (inspect.isclass(public) and issubclass(public, BaseException)):
            calls[name] = arguments_of(public)
    for name, public in public_classes().items():
        if issubclass(public, BaseException):
            attributes[name] = [base.__name__ for base in public.__mro__]
            continue
        fields = [field.name for field in dataclasses.fields(public)] if dataclasses.is_dataclass(public) else []
        attributes[name] = [each for each in dict.fromkeys([*fields, *dir(public)]) if not each.startswith("_")]
        for method, function in inspect.getmembers(public, inspect.isfunction):
            if not method.startswith("_"):
                calls[f"{name}.{method}"] = arguments_of(function)
    flags = {}
    for name, command in typer.main.get_command(app).commands.items():
        flags[name] = [flag for option in command.params for flag in option.opts if flag.startswith("-")]
    return {"calls": calls, "attributes": attributes, "flags": flags, "columns": list(COLUMNS), "routes": routes()}


if __name__ == "__main__":
    print(json.dumps(interface()))
