"""Everything public states its contract: real types, and a numpydoc docstring with an example."""

import ast
import collections.abc
import doctest
import functools
import inspect
import re
import typing
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import termlot
import termlot.errors
from termlot.pyomo import TermlotSolver


def hints_of(thing):
    if inspect.isclass(thing) and issubclass(thing, pd.DataFrame):  # pandas' own hints cannot be resolved
        return inspect.get_annotations(thing)
    return typing.get_type_hints(thing, localns={"Figure": Figure})  # termlot loads matplotlib only to draw


def leaves(hint):
    """The types in a hint. A user's callback is one: it gets a Pyomo model, whose attributes no type describes."""
    if typing.get_origin(hint) is collections.abc.Callable or not typing.get_args(hint):
        return [hint]
    return [leaf for argument in typing.get_args(hint) for leaf in leaves(argument)]


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    return collections.defaultdict(str, zip(parts[::2], parts[1::2], strict=True))


def described(thing, *headings):
    """The names of the entries under some headings that have a meaning below them."""
    text = "\n".join(sections(thing)[heading] for heading in headings)
    entries = re.findall(r"^(\S.*?)(?: : .*)?\n    \S", text, flags=re.MULTILINE)
    return {name.lstrip("*") for entry in entries for name in entry.split(", ")}


def members(owner, kinds):
    """The public members of some kinds that termlot itself has written."""
    ours = [base for base in reversed(owner.__mro__) if base.__module__.startswith("termlot")]
    found = {name: member for base in ours for name, member in vars(base).items()}
    return {
        name: getattr(owner, name) for name, member in found.items() if name[0] != "_" and isinstance(member, kinds)
    }


def walk():
    """The functions and methods, each with its class; the classes; and those among them that are only returned."""
    calls, classes, results = {}, {}, set()
    waiting = [(name, getattr(termlot, name), None) for name in termlot.__all__]
    waiting.append(("TermlotSolver", TermlotSolver, None))
    for name, thing, owner in waiting:
        if not inspect.isclass(thing):
            calls[name] = thing, owner
            for leaf in leaves(hints_of(thing).get("return")):
                if inspect.isclass(leaf) and leaf.__module__.startswith("termlot") and leaf is not owner:
                    results.add(leaf)
                    waiting.append((leaf.__name__, leaf, None))
        elif name not in classes:
            classes[name] = thing
            methods = members(thing, (type(walk), staticmethod, classmethod))
            waiting += [(f"{name}.{method}", function, thing) for method, function in methods.items()]
    return calls, classes, results


CALLS, CLASSES, RESULTS = walk()
ARGUMENTS = ("Parameters", "Other Parameters")


def check_arguments(function, documented):
    hints = hints_of(function)
    names = [name for name in inspect.signature(function).parameters if name != "self"]
    types = {name: hints.get(name, typing.Any) for name in names}
    for hint in list(types.values()):
        if typing.get_origin(hint) is typing.Unpack:
            types |= hints_of(*typing.get_args(hint))
    assert described(documented, *ARGUMENTS) == set(types)
    assert [name for name, hint in types.items() if typing.Any in leaves(hint)] == []


def test_the_walk_reaches_what_is_only_returned():
    assert {"Optimum", "ModelExplanation", "StockCurve"} <= CLASSES.keys()
    assert {"Model.case", "Model.bundled", "StockCurve.held", "TermlotSolver.solve"} <= CALLS.keys()


@pytest.mark.parametrize("name", CALLS)
def test_a_call_states_its_contract(name):
    function, owner = CALLS[name]
    check_arguments(function, function)
    returned = hints_of(function).get("return", typing.Any)
    assert typing.Any not in leaves(returned)
    assert returned is type(None) or described(function, "Returns")
    examples = sections(function)["Examples"] + (sections(owner)["Examples"] if owner else "")
    assert re.search(rf">>> .*\b{function.__name__}\b", examples)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_states_its_contract(name):
    public = CLASSES[name]
    if public not in RESULTS:  # a result's example is that of the call that returns it
        assert ">>> " in sections(public)["Examples"]
        if inspect.isfunction(public.__init__):
            check_arguments(public.__init__, public)
    types = {attribute: hint for attribute, hint in hints_of(public).items() if attribute[0] != "_"}
    assert described(public, "Attributes") <= types.keys() <= described(public, "Attributes", *ARGUMENTS)
    for attribute, member in members(public, (property, functools.cached_property)).items():
        if attribute not in types:  # a lazy field is a property too
            assert member.__doc__, attribute
            getter = member.fget if isinstance(member, property) else member.func
            types[attribute] = hints_of(getter).get("return", typing.Any)
    assert not [attribute for attribute, hint in types.items() if typing.Any in leaves(hint)]


def test_the_examples_of_the_errors_run():
    assert doctest.testmod(termlot.errors).failed == 0


def test_type_checkers_see_the_same_names_as_python():
    tree = ast.parse(Path(termlot.__file__).read_text("utf-8"))
    imports = next(node.body for node in tree.body if isinstance(node, ast.If))
    seen = {alias.asname: f"termlot.{node.module}" for node in imports for alias in node.names}
    seen |= dict.fromkeys(termlot.errors.__all__, "termlot.errors")
    assert seen == {name: getattr(termlot, name).__module__ for name in termlot.__all__}
