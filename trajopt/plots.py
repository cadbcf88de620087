"""Plots of a solution or an eclipse study. Each takes Matplotlib axes, or makes them on a new figure, and returns them.

ax = trajopt.plots.plot_history(solution, "e")
ax.figure.savefig("eccentricity.png")

Nothing here uses pyplot or changes a Matplotlib setting.
"""

from trajopt.eclipses.figures import plot_beta_angle, plot_eclipses
from trajopt.results.figures.apses import plot_apse
from trajopt.results.figures.convergence import plot_convergence
from trajopt.results.figures.history import plot_eclipse_durations, plot_history, plot_switching
from trajopt.results.figures.path import plot_path
from trajopt.results.figures.sheets import save_figures

__all__ = [
    "plot_apse",
    "plot_beta_angle",
    "plot_convergence",
    "plot_eclipse_durations",
    "plot_eclipses",
    "plot_history",
    "plot_path",
    "plot_switching",
    "save_figures",
]
