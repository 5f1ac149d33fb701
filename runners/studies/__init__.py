"""Questions about plans and models: explain, sweep, compare and reproduce.

Start with the module of the question that interests you: `explanation`, `sweeps`, `comparison` or
`reproduction`.

- `explanation`: one item's or one supplier's plan with its reasons.
- `explaining/`: the sentences, curves and binding bounds that an explanation is made of.
- `sweeps`: one item planned at many values of its columns.
- `limit_sweep`: all items planned at many amounts of a limit.
- `comparison`: the plan beside the closed-form rules.
- `rule_pricing`: what each of those rules orders, and what that costs under the full model.
- `reproduction`: published tables beside the solver's results.
- `published`: solves and evaluates a paper's model.
- `decay/`: fits decay to spoilage records.
- `whatif`: questions that are answered by planning an item again with something changed.
- `pay_words`: a policy's way to pay, in words.
"""
