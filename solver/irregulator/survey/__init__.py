"""Solving whole families of graphs, on all cores or on a cluster."""

from irregulator.survey.many import solve_many
from irregulator.survey.results.summary import Survey
from irregulator.survey.run import run_survey

__all__ = ["Survey", "run_survey", "solve_many"]
