"""`import termlot.pyomo` registers `SolverFactory("termlot")`."""

from pyomo.opt import SolverFactory

from termlot.runners.pyomo.factory import TermlotSolver

SolverFactory.register("termlot", doc="Ipopt through termlot, with disjunctions and whole numbers")(TermlotSolver)
