"""Linear and integer programs, solved by HiGHS (https://highs.dev).

A program finds the decision variables x that maximise or minimise the objective c x. Each row of the matrix A gives
a constraint: its entry of A x is at most, at least or equal to a limit b. A variable may have bounds, and may have
to be a whole number.
"""

from xlforecast.methods.optimization.optimum import solve
from xlforecast.methods.optimization.program import LinearProgram, Solution, linear_program
from xlforecast.methods.optimization.sensitivity import Sensitivity, sensitivity, solve_with_ranges
from xlforecast.methods.optimization.transport import TransportPlan, solve_transport

__all__ = [
    "LinearProgram",
    "Sensitivity",
    "Solution",
    "TransportPlan",
    "linear_program",
    "sensitivity",
    "solve",
    "solve_transport",
    "solve_with_ranges",
]
