"""The features of the general model: each is one subject's data, cases and formulas.

Start with `feature`, which says what they have in common, and then `basics`, the simplest.

The features:
- `basics`: the costs of ordering and of holding.
- `demand`: its shape within the cycle, and the effect of stock on display.
- `pricing`: the selling price, given or decided.
- `customer_credit`: the days that customers have to pay, given or decided.
- `decay`: Weibull decay, and the shelf life.
- `shortage`: backorders, lost sales and the fill rate.
- `buying`: limits on an order, packs and price breaks.
- `payment`: the ways to pay, and the interest on each.

What they build on:
- `feature`: the base class, a `Bound`, and the `Region` of a case.
- `stock`: the stock curve of one cycle.
- `integrals`: the series and the quadrature behind that curve.
- `payment_options`: the items' terms as arrays of days and shares, for `payment`.
- `deadlines`: where a day of payment falls in the cycle, and the interest that follows, for `payment`.
"""
