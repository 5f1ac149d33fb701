"""The shop's tool, built on the modelling layer, which never imports it. Start at `ordering/decision.py`.

A morning goes from `forecasting/` and the `saved_plan/` to `ordering/`. `backtest/` replays such mornings, and
`cash_plan/` plans the weeks ahead. `learning/` sets the records beside the plan's figures. `page/` is the web page,
over its `books/`. Each has its own report.
"""
