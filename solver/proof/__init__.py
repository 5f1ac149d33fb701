"""Proofs of optimality: a value that an objective is never below, by interval branch and bound.

Start with `prove` in `search`, and go on to `bounding`.

- `search`: cuts boxes in two until each has a bound that is high enough.
- `boxes`: the table of boxes, and the names of the axes that all arrays here share.
- `bounding`: the lower bound of the objective over each box.
- `taylor`: the Taylor forms from which that bound is made.
- `multipliers`: the weights of the rows in the Lagrangian.
- `enclosures`: the ranges of a problem's rows and of their derivatives over boxes.
- `tape`: a CasADi function as a program for interval arithmetic.
- `arithmetic`: the rules of that arithmetic, and the compiled loop that applies them.
"""
