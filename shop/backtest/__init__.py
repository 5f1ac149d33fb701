"""`termlot replay`: the mornings of `ordering/`, on past sales. Start with `replay`.

`rivals` are the other rules that are run beside the plan, and `accounts` has what each of them cost.
`comparison` sums two rules up on the same items.
"""
