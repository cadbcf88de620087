"""The generations of a swarm that has no shooting to finish its work."""

from __future__ import annotations

from typing import TYPE_CHECKING

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.verdict import judge
from trajopt.search.context import Context
from trajopt.search.history import Stop
from trajopt.search.initial.exact_box import ExactBox

if TYPE_CHECKING:
    from trajopt.numerics.swarm import ParticleSwarm


class PureSwarm:
    """`best_merits` has an entry for each generation flown, from generation 0."""

    _swarm: ParticleSwarm

    def __init__(self, context: Context) -> None:
        self.context, self.options = context, context.options.pure_swarm
        self.best_merits: list[float] = []
        self._tolerances = list(self.options.tolerances)
        self._box = ExactBox(context, self._tolerances[0])

    def run(self) -> Stop:
        """Until the best particle is an extremal. If the time limit ends it, `verdict` still works."""
        from trajopt.numerics.swarm import ParticleSwarm  # late: it is slow to import

        context, options, settings = self.context, self.options, self.context.bvp.model.problem.solver
        size, generations = settings.swarm_size or options.size, settings.generations or options.generations
        swarm = self._swarm = ParticleSwarm(
            self._box.merits,
            size,
            self._box.dimensions,
            options.neighbours,
            context.rng,
            elite_share=options.elite_share,
        )
        self.best_merits.append(float(swarm.best_merits.min()))
        for done in range(generations):
            if done % options.report_every == 0:
                context.history.report(f"swarm generation {done} of {generations}, error {self.best_merits[-1]:.2g}")
                if self._has_extremal():
                    return Stop.CONDITIONS_MET
            if done == min(options.ring_generations, round(options.ring_share * generations)):
                swarm.connect(size)
            self._tighten_tolerance()
            swarm.run(1)
            self.best_merits.append(float(swarm.best_merits.min()))
        return Stop.GENERATIONS_SPENT

    def verdict(self) -> Extremal | None:
        """On the best particle as it stands, flown once at the finest tolerance. None if it does not arrive."""
        position = self._swarm.best_positions[self._swarm.best_merits.argmin()]
        iterate = self.context.shooting(self._box.formulation(position)).evaluate(self._box.unknowns(position[None])[0])
        return judge(iterate) if iterate else None

    def _has_extremal(self) -> bool:
        best = self.verdict() if self.best_merits[-1] < self.context.bvp.tolerance else None
        return best is not None and best.status == "optimal"

    def _tighten_tolerance(self) -> None:
        """A swarm that gathers within the error of its flights solves the wrong equations, and cannot move again."""
        error = self._tolerances[0] * self.context.bvp.error_growth()
        if self._tolerances[1:] and self.best_merits[-1] < self.options.error_margin * error:
            del self._tolerances[0]
            self._box = ExactBox(self.context, self._tolerances[0])
            self._swarm.change_merit(self._box.merits)
