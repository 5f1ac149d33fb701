"""Plan two public tables, which may not be copied into the project, and check them against the EOQ formula."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd


def plan(*arguments: str) -> pd.DataFrame:
    done = subprocess.run(["termlot", "plan", *arguments], stdout=subprocess.PIPE, text=True, check=True)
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
print("The public samples agree with the EOQ formula.")
