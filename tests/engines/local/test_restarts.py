"""Which fresh runs get the time."""

import random
from collections import Counter

from irregulator.engines.local.restarts import Restarts


def sweeps_spent(size_after):
    restarts, by_length, by_recipe = Restarts(random.Random(0)), Counter(), Counter()
    while by_length.total() < 2_000_000:
        recipe, sweeps = restarts.choose()
        restarts.record(recipe, sweeps, size_after(recipe, sweeps))
        by_length[sweeps] += sweeps
        by_recipe[recipe] += sweeps
    return by_length, by_recipe


def test_short_runs_keep_their_share_only_while_they_are_as_good():
    level, _ = sweeps_spent(lambda recipe, sweeps: 100)
    falling, _ = sweeps_spent(lambda recipe, sweeps: 100 - sweeps.bit_length())
    assert level[min(level)] > 0.15 * level.total() > 0.1 * falling.total() > falling[min(falling)]


def test_the_recipe_that_ends_best_gets_most_runs():
    _, spent = sweeps_spent(lambda recipe, sweeps: round(100 * recipe.price))
    assert spent[min(spent, key=lambda recipe: recipe.price)] > 0.6 * spent.total()
