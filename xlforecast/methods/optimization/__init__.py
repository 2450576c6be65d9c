"""Linear and integer programs."""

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
