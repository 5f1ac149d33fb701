"""`termlot example`: list the bundled examples, or write one into the current folder."""

from importlib import resources
from pathlib import Path

import typer

from ....errors import InputError
from ....files.writing import replacing

EXAMPLES = {
    "shop": "A shop with three suppliers: termlot plan shop.csv --sales shop-sales.csv",
    "shop-sales": "Its sales records, which come with it",
    "shop-payments": "Its rent, wages and unpaid invoices, for termlot ahead --payments; they come with it too",
    "seasons": "That shop over two years: termlot forecast seasons.csv --sales seasons-sales.csv --country DE-HH",
    "seasons-sales": "Its sales records, which come with it",
    "seasons-events": "Its promotions, for --events, which come with it too",
    "grocer": "A dozen items, on which different cases win: termlot plan grocer.csv",
    "export": "A shop's own export, with its own headers: termlot plan export.csv",
    "pricing": "Items whose selling price is decided too: termlot plan pricing.csv",
    "customer-credit": "Items whose customers buy more on credit: termlot plan customer-credit.csv",
    "limits": "A cold room and a credit line: termlot plan grocer.csv --limits limits.csv",
    "spoilage": "Simulated spoilage records: termlot fit-decay spoilage.csv",
    "fresh": "The items of those records: termlot plan fresh.csv --decay decay.csv",
    "template": "A workbook to fill in, with every column explained",
}


def run(name: str | None) -> int:
    """List the examples, or write the named one with the file that belongs to it."""
    if name is None:
        typer.echo(_listing())
        return 0
    paths = [_write(name)]
    paths += [_write(other) for other in EXAMPLES if other.startswith(f"{paths[0].stem}-")]
    for path in paths:
        typer.echo(f"Wrote {path}")
    return 0


def _listing() -> str:
    lines = [f"{name:17}{meaning}" for name, meaning in EXAMPLES.items()]
    return "\n".join([*lines, "", "All figures are made up. 'termlot example NAME' writes one into this folder."])


def _write(typed_name: str) -> Path:
    """Write an example into the current folder. A file that the user may have changed is left alone."""
    stem = typed_name.lower().removesuffix(".csv").removesuffix(".xlsx")
    name = stem.replace("_", "-")
    if name not in EXAMPLES:
        raise InputError(f"there is no example '{name}'; there are {', '.join(EXAMPLES)}")
    if name == "template":
        from ....files.reports.formats.template import template

        path = Path("template.xlsx")
        content = template()
    else:
        path = Path(f"{name}.csv")
        content = (resources.files("termlot.data") / "examples" / path.name).read_bytes()
    if path.exists() and path.read_bytes() != content:
        raise InputError(f"{path} exists and is not overwritten; rename or remove it first")
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return path
