"""Decay fitted to simulated, censored records."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import termlot


def records(scale, shape, start, count=3000, seed=0):
    rng = np.random.default_rng(seed)
    lives = start + 365 * (rng.exponential(size=count) / scale) ** (1 / shape)
    sold = rng.uniform(0, 2.5 * np.median(lives), count)
    return pd.DataFrame(
        {"age_days": np.minimum(lives, sold), "spoiled": 1 * (lives <= sold), "sound": 1 * (lives > sold)}
    )


@pytest.mark.parametrize(
    ("model", "truth"),
    [("constant", (9, 1, 0)), ("weibull", (400, 2.2, 0)), ("weibull", (3, 0.6, 0)), ("weibull_delayed", (90, 1.6, 12))],
)
def test_known_parameters_are_recovered(model, truth):
    row = termlot.fit_decay(records(*truth)).table.iloc[0]
    assert (row["status"], row["model"]) == ("fitted", model)
    for name, true in zip(("decay_scale", "decay_shape", "decay_start_days"), truth, strict=True):
        assert row[f"{name}_low"] <= true <= row[f"{name}_high"]
        assert row[name] == approx(true, rel=0.3 if name == "decay_scale" else 0.06)


def test_the_fit_agrees_with_scipy():
    table = records(400, 2.2, 0, 500)
    shape, _, days = stats.weibull_min.fit(
        stats.CensoredData.right_censored(table["age_days"], table["sound"] > 0), floc=0
    )
    models = termlot.fit_decay(table).models.set_index("model")
    assert models.loc["weibull", ["decay_shape", "decay_scale"]].tolist() == approx(
        [shape, (365 / days) ** shape], rel=1e-3
    )
    assert models.loc["constant", "decay_scale"] == approx(365 * table["spoiled"].sum() / table["age_days"].sum())


def test_too_few_records_get_a_message_and_no_number(cli):
    Path("few.csv").write_text("item,age_days,spoiled,sound\nplums,3,2,50\nplums,5,1,40\n")
    run = cli("fit-decay", "few.csv", "-o", "few.png")
    row = run.table().iloc[0]
    assert (run.code, row["status"]) == (1, "too_few") and np.isnan(row["decay_scale"]) and "needs 5" in run.err
    assert "too_few" in cli("fit-decay", "few.csv", terminal=True).out


def test_a_faulty_record_is_named(cli):
    Path("bad.csv").write_text("item,age_days,spoiled,sound\nplums,3,-2,50\n")
    run = cli("fit-decay", "bad.csv")
    assert run.code == 2 and "row 2, spoiled: '-2'" in run.err


@pytest.mark.parametrize("name", ["decay.csv", "decay.xlsx"])
def test_plan_reads_what_the_fit_writes(cli, name):
    assert cli("fit-decay", "spoilage.csv", "-o", name, "-o", "fit.svg").code == 0
    assert "Kaplan" in Path("fit.svg").read_text("utf-8")
    fitted = (
        termlot.fit_decay("spoilage.csv").table.set_index("item").loc["Yoghurt"].filter(regex="scale$|shape$|days$")
    )
    item = {"item": "Yoghurt", "demand": 9000, "unit_cost": 0.55, "order_cost": 18, "holding_rate": 0.2}
    pd.DataFrame([item]).to_csv("in.csv", index=False)
    planned = cli("plan", "in.csv", "--decay", name).table()
    assert planned["annual_cost"][0] == approx(termlot.solve(termlot.Item(**item, **fitted)).annual_cost)
    assert planned["spoiled_share"][0] > 0
