"""The pure swarm's best merit against its generation."""

from __future__ import annotations

from matplotlib.axes import Axes

from trajopt.errors import InputError
from trajopt.results.figures import style
from trajopt.results.solution import Solution


def plot_convergence(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draw the swarm's best merit in each generation.

    Parameters
    ----------
    solution
        A result of the method "swarm"; no other records it.
    ax
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with a logarithmic scale.
    """
    if not solution.swarm_merits:
        raise InputError('this result has no record of a swarm\'s merit; solve with the method "swarm"')
    ax = ax or style.new_axes()
    ax.semilogy(solution.swarm_merits, color=style.LINE, label="best particle")
    ax.axhline(solution.problem.solver.tolerance, color=style.GUIDE, lw=0.8, ls="--", label="tolerance")
    ax.set(xlabel="generation", ylabel="merit")
    return ax
