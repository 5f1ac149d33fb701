"""Check public tables, which may not be copied into the project: against the EOQ formula, and by a replay."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd


def plan(*arguments: str) -> pd.DataFrame:
    return run("plan", *arguments)


def run(*arguments: str) -> pd.DataFrame:
    done = subprocess.run(["termlot", *arguments], stdout=subprocess.PIPE, text=True, check=True)
    return pd.read_csv(io.StringIO(done.stdout))


products, monthly = f"{sys.argv[1]}/products-100.xlsx", f"{sys.argv[1]}/monthly-demand.csv"
headers = {
    "demand": "Annual_Demand_Units",
    "order_cost": "Ordering_Cost_EUR",
    "unit_cost": "Unit_Cost_EUR",
    "holding_rate": "Holding_Cost_Percent",
}
demand, order_cost, unit_cost, rate = pd.read_excel(products)[list(headers.values())].to_numpy().T
for options in ([], [f"--column={ours}={header}" for ours, header in headers.items()]):
    quantities = plan(products, *options)["order_quantity"]
    np.testing.assert_allclose(quantities, np.sqrt(2 * demand * order_cost / (unit_cost * rate)), rtol=1e-6)
credit = plan(products, "--set=terms=2/10 net 30", "--set=interest_charged=12%", "--set=interest_earned=4%")
assert (credit["discount"] == 0.02).all()

table = pd.read_csv(monthly)
planned = plan(monthly, "--set=order_cost=400", "--set=holding_rate=25%", "--column=lead_time_days=lead-time")
demand = table.loc[:, "jan":"dec"].sum(axis=1)
np.testing.assert_allclose(planned["order_quantity"], np.sqrt(800 * demand / (0.25 * table["unit cost"])), rtol=1e-6)

calls = {
    products: ["--set=terms=2/10 net 30", "--set=cost_of_money=12%"],
    monthly: ["--set=order_cost=400", "--set=holding_rate=25%", "--column=lead_time_days=lead-time"],
}
for source, options in calls.items():
    with tempfile.TemporaryDirectory() as folder:
        settings, plans = f"{folder}/settings.toml", []
        for number, given in enumerate([[*options, "--save-settings", settings], ["--settings", settings]]):
            book, page = Path(folder, f"{number}.xlsx"), Path(folder, f"{number}.html")
            subprocess.run(["termlot", "plan", source, *given, "-o", str(book), "-o", str(page)], check=True)
            plans.append(pd.read_excel(book))
            assert "How the table was read" in page.read_text("utf-8")
        pd.testing.assert_frame_equal(*plans)

restaurant = [f"{sys.argv[1]}/restaurant/items.csv", "--sales", f"{sys.argv[1]}/restaurant/sales.csv"]
replayed = run("replay", *restaurant, "--from=2014-11-03")
assert (replayed["fill_rate"][replayed["rule"] == "plan"] - 0.95).abs().max() <= 0.025
assert (plan(*restaurant)["status"] == "optimal").all()
assert run("order", *restaurant, "--date=2015-11-08")["order_now"].sum() > 0
print("The public samples agree with the EOQ formula, and the restaurant keeps its fill rates.")
