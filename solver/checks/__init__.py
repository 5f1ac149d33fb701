"""No wrong optimum: what stands between Ipopt's answer to a user's own model and the word "optimal".

Start with `solve_checked` in `checked`, which takes these in turn:

- `second_opinion`: plain Ipopt, before anything is called infeasible.
- `valleys`: fine lines through the answer, where a model has waves or sharp integrands.
- `crossings`: the kinks and poles on such lines.
- `rounding`: answers that owe their value to rounding, or to a constraint's tolerance.
- `quadrature`: finer rules for the integrals that are off.

They share:

- `findings`: each instance's answer so far, and what there is to say of it.
- `truth`: the model's values without its compiled code.
- `direct`: a search without derivatives, where Ipopt's test cannot pass.
"""
