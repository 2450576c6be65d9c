"""Searching for the best point of a model that is only known by its values. Nothing found here is proven best."""

from xlforecast.methods.optimization.nonlinear.problem import Problem
from xlforecast.methods.optimization.nonlinear.search import Found, search

__all__ = ["Found", "Problem", "search"]
