"""A Lagrangian lower bound, raised by decision diagrams and branch and bound.

docs/explanation/prices.md has the model.

A bound rests on every file here but those under `steering`, which only make choices: prices, cuts, windows,
orders, targets, branching decisions and solutions. The rest checks each choice, accounts for all open work
and arrives at the bound. tests/engines/prices/test_boundary.py keeps the two apart.
"""
