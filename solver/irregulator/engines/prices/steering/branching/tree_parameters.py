"""The tuned numbers of branch and bound."""

import math
from typing import NamedTuple


class BranchingParameters(NamedTuple):
    """How a pass over a tree is cut into tasks, and how its cost is forecast."""

    # Copying a task's nodes in and out takes under 1% of this, and progress and checkpoints lag by no more.
    local_task_seconds: float = 0.4
    # A round trip through a cluster takes about 20 ms, so a task there lasts at least this long.
    least_remote_seconds: float = 0.2
    # A lost worker should cost no more than this.
    most_remote_seconds: float = 3.0
    # A cluster's task cannot be asked to share, so the work thought to be left makes this many a core.
    remote_tasks_per_core: int = 4
    # Nodes travel without their multipliers and start cooling anew, so fewer rounds might never settle one.
    least_remote_rounds: int = 8
    # A task's nodes must leave room on its stack, where its own search leaves a few hundred open.
    most_nodes: int = 600

    # Passes whose targets differ by 1 were measured to differ in cost 2.5 times or more.
    least_growth: float = math.log(2.5)
    # They were measured to differ up to 6 times.
    most_growth: float = math.log(6)
    # On graphs with large groups they differ as little as 1.2 times.
    slowest_growth: float = math.log(1.2)
    # It takes this many passes to show such slow growth.
    telling_passes: int = 4
    # A pass that is shorter than this says nothing about the growth.
    telling_seconds: float = 0.2
    # A node has its parent's bound, which is too low, so it counts for this share, fitted on regular graphs.
    child_share: float = 0.15


class NodeParameters(NamedTuple):
    """How a node is priced and split.

    The numbers of the step were tuned together, for the time of whole trees on regular graphs and on graphs
    with many triangles.
    """

    # A child starts from its parent's multipliers, so this few steps recover most of its bound.
    steps: int = 36
    # For the same reason it starts no warmer than this.
    first_temperature: float = 0.032
    # It ends this cool, where its bound is read.
    last_temperature: float = 0.0027
    # Multipliers travel while it is warm, so the schedule is bent by this power to cool slowly at first.
    cooling_power: float = 1.65
    # Cycles make a step several times dearer, so a node with them takes fewer.
    steps_with_cycles: int = 25
    # Cycles are colder than the stars already, so their schedule is a plain geometric one from here.
    first_temperature_with_cycles: float = 0.02
    # That schedule ends here.
    last_temperature_with_cycles: float = 0.002
    # Curvatures and the set of active rows change slowly, so they are renewed only this often.
    renew_every: int = 7
    # Marginals respond exponentially, so a large excess takes a clipped step.
    clipping: float = 1.5
    # Every row has this much curvature, so that a tiny excess takes hardly any step.
    least_curvature: float = 0.013
    # Few inequalities are active at once to get in each other's way, so they take most of a Newton step.
    inequality_step: float = 0.85
    # Equations are all active at once, so they take a smaller share of it.
    equation_step: float = 0.5
    # In so few steps momentum need not fade, but a multiplier that has overshot keeps only this much speed.
    brake: float = 0.68
    # Each multiplier looks ahead by this much of its step, as in Nesterov's method.
    look_ahead: float = 0.6

    # Each retry halves the temperature, and after this many a node that looks integral is.
    most_retries: int = 4
    # Cooling once more mostly makes up this much, which takes one node where branching takes two at least.
    near_miss: float = 0.185
    # A level's marginal this close to 0 or 1 is integral but for the temperature.
    level_tolerance: float = 0.03
    # An edge's marginal sums over several levels, so it is allowed more.
    edge_tolerance: float = 0.09
    # An observed gain counts as at least this, since none would zero a product for good.
    least_gain: float = 0.01
    # An observed gain counts as at most this, since an infeasible child says little.
    most_gain: float = 3.0


BRANCHING = BranchingParameters()
NODE = NodeParameters()
