"""Totals and subtotals in any column, and the items that only have such a name."""

from pathlib import Path

import pandas as pd
import pytest

from termlot.files.cells import totals
from termlot.files.cells.grids import Format
from termlot.files.cells.table import read_table
from termlot.files.cells.totals import find_totals

# A row that starts with * is a total.
TABLES = [
    "Milk,A,40 / Milk,B,30 / *Milk,Total,70",
    "Milk,A,40 / Tea,C,5 / *Milk,Total,70 / Milk,B,30 / *Tea,Total,5",
    "A,Milk,40 / C,Tea,5 / B,Milk,30 / *Summe,Milk,70",
    "1001,A,10 / 1002,A,40 / 1002,B,30 / *1002,Subtotal,70 / 1003,A,1",
    "1,Milk,A,40 / 2,Milk,B,30 / *3,Milk,Total:,70",
    "Milk,A,40,2027-01-05 / Milk,B,30,2027-01-09 / *Milk,Total,70,2027-01-05 / Tea,C,5,2027-02-01",
    "*Drinks,Drinks Total,70 / Drinks,Lemonade,40 / Drinks,Iced tea,30 / *Snacks,Snacks Total,15 / Snacks,Nuts,15",
    "Drinks, / Lemonade,40 / Iced tea,30 / *Total Drinks,70 / Snacks, / Nuts,15 / *Total for Snacks,15 / *Total,85",
    "Obst,Apfel,2.0,40 / Obst,Birne,3.0,30 / *Obst,Obst Ergebnis,2.43,70 / Brot,Zopf,4.0,5",
    "A,x,10.33 / A,y,10.33 / A,z,10.33 / *A,Sous-total,31.00 / B,x,4.00",
    "*All,Grand Total,75 / All,Lemonade,40 / All,Nuts,35",
    "101,Colgate,Colgate Max,2 / 102,Colgate,Colgate Kids,3 / 103,Colgate,Colgate Total,5 / 104,Oral-B,Floss,9",
    "C1,Soap,2 / C2,Floss,3 / C3,Colgate Total,5 / C4,Comb,9",
    "Mon,Soap,1 / Mon,Comb,1 / Mon,Colgate Total,2 / Tue,Soap,1 / Tue,Comb,3 / Tue,Colgate Total,2 / Wed,Soap,7",
    "Mon,Soap,1 / Mon,Total,1 / Tue,Soap,2 / Tue,Total,1 / Wed,Soap,7",
    "Frozen,Gyoza,4 / Frozen,Dim Sum,4 / Dry,Rice,9",
    "Dairy,2027-01-09,410 / Total,2027-01-12,410 / Rent,2027-01-31,900",
]


@pytest.mark.parametrize("text", TABLES)
@pytest.mark.parametrize("as_sheet", [False, True])
def test_totals(text, as_sheet):
    lines = text.split(" / ")
    rows = [line.lstrip("*").split(",") for line in lines]
    if as_sheet:
        rows = [[float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row] for row in rows]
    marked = [position for position, line in enumerate(lines) if line.startswith("*")]
    assert find_totals(list(zip(*rows, strict=True)), rows).certain == marked


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(("total", "rows", "warnings"), [(70, 2, 0), (75, 3, 1)])
def test_a_total_is_left_out_or_doubted(total, rows, warnings, as_frame):
    Path("stock.csv").write_text(f"item,batch,quantity\nMilk,A,40\nMilk,B,30\nMilk,Total,{total}")
    table = read_table(pd.read_csv("stock.csv") if as_frame else "stock.csv", lambda row: 0, Format())
    (notice,) = table.notices
    assert (len(table.rows), len(table.columns[2]), notice.warning) == (rows, rows, warnings)
    assert f"row {3 if as_frame else 4}" in notice


def test_a_long_table_is_searched_to_its_end_if_it_starts_with_subtotals(monkeypatch):
    monkeypatch.setattr(totals, "_LONG_TABLE", 4)
    rows = [(f"item {item}", *cells) for item in range(3) for cells in (("A", 4), ("B", 3), ("Total", 7))]
    rows.append(("item 3", "A", 1))
    assert find_totals(list(zip(*rows, strict=True)), rows).certain == [2, 5, 8]
