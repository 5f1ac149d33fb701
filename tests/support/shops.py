"""A shop run day by day in plain Python, with nothing of termlot's. An item is a dict of input columns."""

import functools
import math
from collections import deque

import numpy as np
import oracle

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def draw(item, days, seed=0):
    rng, mean, variance = np.random.default_rng(seed), item["demand"] / 365, item.get("demand_sd", 0) ** 2
    if variance > mean:
        return rng.negative_binomial(mean**2 / (variance - mean), mean / variance, days).tolist()
    if variance >= 0.95 * mean:
        return rng.poisson(mean, days).tolist()
    return rng.gamma(mean**2 / variance, variance / mean, days).tolist() if variance else [mean] * days


def own_rule(point, lot):
    return lambda day, position: (
        lot * (math.floor((point - position) / lot + 1e-9) + 1) if position <= point + 1e-9 else 0
    )


def calendar_rule(item, schedule):
    """`schedule` has (weekday, every so many weeks, level). Day 0 is a Monday."""
    lead, pack = math.ceil(item.get("lead_time_days", 0)), item.get("pack_size", 1)

    def order(day, position):
        for weekday, weeks, level in schedule:
            if (day + lead) % (7 * weeks) == WEEKDAYS.index(weekday) and level > position + 1e-9:
                return pack * math.ceil(max(level - position, item.get("min_order", 0)) / pack - 1e-9)
        return 0

    return order


def run(item, order, pay_day, discount, demand, skip=364):
    """The yearly figures after the first days. `size` is what a difference in `loss` is judged against."""
    it = oracle.read(dict.fromkeys(["interest_charged", "interest_earned"], item.get("cost_of_money", 0)) | item)
    lead, paid, due = math.ceil(it.lead_time_days), it.unit_cost * (1 - discount), pay_day - it.customer_credit_days
    waits = it.backorder_share if it.backorder_cost is not None else 0
    batches, coming, backlog = deque(), {}, 0
    names = ["orders", "bought", "asked", "filled", "lost", "spoiled", "held", "waited", "financed", "earning"]
    total = dict.fromkeys(names, 0)

    def sell(units, age):
        total["financed"] += units * max(age - due, 0)
        total["earning"] += units * max(due - age, 0)

    def decayed(age):
        return it.decay_scale * (max(age - it.decay_start_days, 0) / 365) ** it.decay_shape

    @functools.cache
    def share_lost(age):
        return 1 if age + 1 > it.shelf_life_days else 1 - math.exp(decayed(age - 1) - decayed(age))

    for day, asked in enumerate(demand):
        if day == skip:
            total.update(dict.fromkeys(names, 0))
        stock = sum(units for units, _ in batches)
        if ordered := order(day, stock + sum(coming.values()) - backlog):
            coming[day + lead] = ordered
            total["orders"] += 1
            total["bought"] += ordered
        if received := coming.pop(day, 0):
            served = min(backlog, received)
            sell(served, 0)
            backlog, stock = backlog - served, stock + received - served
            batches.append([received - served, day])
        unmet = asked
        while batches and unmet > 0:
            taken = min(unmet, batches[0][0])
            sell(taken, day - batches[0][1] + 0.5)
            unmet, batches[0][0] = unmet - taken, batches[0][0] - taken
            if batches[0][0] <= 1e-12:
                batches.popleft()
        backlog += waits * unmet
        total["asked"] += asked
        total["filled"] += asked - unmet
        total["lost"] += (1 - waits) * unmet
        total["waited"] += backlog
        total["held"] += stock - (asked - unmet) / 2
        for batch in batches if it.decay_scale or it.shelf_life_days < math.inf else ():
            age = day - batch[1] + 1
            lost = batch[0] * share_lost(age)
            if not lost:
                continue
            batch[0] -= lost
            total["spoiled"] += lost
            total["financed"] += lost * max(age - due, 0)
        while batches and batches[0][0] <= 1e-12:
            batches.popleft()

    year = {name: 365 * amount / (len(demand) - skip) for name, amount in total.items()}
    costs = {
        "cost_ordering": it.order_cost * year["orders"],
        "cost_holding": (it.holding_cost + it.holding_rate * it.unit_cost) * year["held"] / 365,
        "cost_spoilage": (it.unit_cost - it.salvage_value) * year["spoiled"],
        "cost_backorders": (it.backorder_cost or 0) * year["waited"] / 365,
        "cost_lost_sales": it.lost_sale_cost * year["lost"],
        "cost_interest_charged": paid * it.interest_charged * year["financed"] / 365,
    }
    size = sum(costs.values()) + ((it.price or it.unit_cost) - it.unit_cost) * year["lost"]
    costs["cost_interest_earned"] = -paid * it.interest_earned * year["earning"] / 365
    costs["cost_discount"] = (paid - it.unit_cost) * year["bought"]
    loss = size + costs["cost_interest_earned"] + costs["cost_discount"]
    return costs | {"loss": loss, "size": size, "fill_rate": year["filled"] / year["asked"]}
