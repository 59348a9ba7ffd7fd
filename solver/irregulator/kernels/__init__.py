"""Reductions and lower bounds."""
