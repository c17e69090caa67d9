"""Shor's (1985) r-algorithm, which maximises a concave function such as a Lagrangian dual."""

import numpy as np

from sched_cli.solvers.support.kernels import Array


class Parameters:
    """The tuning of the steps."""

    first_step = 0.3  # as a share of the step that would reach the goal if the slope held
    longer = 1.1  # the factor on the step size while the value keeps rising in one direction
    shorter = 0.95  # and where it turns after a single step
    dilation = 3  # of the space, across each ridge


class Shor:
    """Subgradient steps in a space that is stretched across each ridge that they meet.

    The columns of the first `space` are the steps that are thought to be easy.
    """

    def __init__(self, point: Array, space: Array) -> None:
        self.point = self.best_point = point
        self.best = -np.inf
        self._space = space.copy()

    def step(self, value: float, slope: Array, goal: float) -> None:
        """Learn the value and a subgradient at `point`, and move on to the next."""
        if self.best == -np.inf:
            steepness = max(1.0, float(np.linalg.norm(slope @ self._space)))
            self._step_size = Parameters.first_step * (goal - value) / steepness
            self._turn(slope)
        elif self._direction @ slope > 0:
            self._step_size *= Parameters.longer if self._steps_straight > 1 else 1
        else:
            self._step_size *= Parameters.shorter if self._steps_straight == 1 else 1
            ridge = _unit((slope - self._slope_at_turn) @ self._space)
            self._space -= np.outer(self._space @ ridge, (1 - 1 / Parameters.dilation) * ridge)
            self._turn(slope)
        if value > self.best:
            self.best, self.best_point = value, self.point
        self._steps_straight += 1
        self.point = self.point + self._step_size * self._direction

    def _turn(self, slope: Array) -> None:
        self._direction: Array = self._space @ _unit(slope @ self._space)
        self._slope_at_turn, self._steps_straight = slope, 0


def _unit(vector: Array) -> Array:
    return vector / (np.linalg.norm(vector) or 1.0)
