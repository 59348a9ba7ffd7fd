"""A Lagrangian lower bound, raised by decision diagrams and branch and bound.

docs/explanation/prices.md has the model.

A bound is sound if `relaxation`, `windows` and `branching` are. Everything under `steering` only proposes:
prices, cuts, windows, orders, branching decisions and solutions. A fault there can cost time, never truth.
"""
