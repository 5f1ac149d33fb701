"""What a shop's records say of the figures that it plans with. Nothing here changes a figure. Start at `waste`.

- `chance`: when records differ from a figure by more than chance.
- `waste`: what was thrown away, beside what the plan expects; `causes`: the figures that would explain more.
- `worth`: what it saves to plan with the true figure.

The web page's `books/lessons.py` finds such figures in its deliveries.
"""
