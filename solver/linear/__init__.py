"""Linear Pyomo models with whole numbers, for HiGHS. Start reading at `matrix`.

- `matrix`: a model as arrays, and the part of it that is left when most columns are held.
- `highs`: one such problem in the solver.
- `milp`: the same under SciPy's interface.
- `diving`: rounds a relaxation step by step.
"""
