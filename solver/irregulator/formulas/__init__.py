"""Formulas for infinite families. docs/explanation/frontier.md has the method.

`families` builds the members, and `cell_finding` reads off what they repeat. `transfer` fills the tables
until they repeat too, which bounds every member from below, and `stretches` turns its walks into irregulators
that meet those bounds. `proving` joins the two, and `theorem` states the result.
"""
