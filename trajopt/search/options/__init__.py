"""Every tunable number of the search, with its reason.

Spans and longitudes are in radians, and differences of cost are shares. A `Correction` is a corrector's flights, its
first trust radius, and the flights that it waits for the residual to halve.
"""

from __future__ import annotations

from dataclasses import dataclass

from trajopt.search.heuristics import Heuristic
from trajopt.search.options.homotopies import Count, Escape, MinimumTime, Penalty, Scan, ShortBurns, Smoothing, Thrust
from trajopt.search.options.refinement import (
    Ends,
    Limits,
    Mesh,
    MinBurn,
    Mirror,
    Proximal,
    Refinement,
    Restoration,
    SwitchingTimes,
    Touches,
)
from trajopt.search.options.starts import (
    Averaged,
    Bearings,
    EarliestArrival,
    Eccentric,
    Hopping,
    PureSwarm,
    Restarts,
    Seeding,
    Starts,
    Swarm,
)
from trajopt.search.options.strategy import Coast, Corrector, Diagnosis, Guess, Rounds, Sameness, Spans


@dataclass(frozen=True)
class Options:
    disabled: frozenset[Heuristic] = frozenset()
    spans: Spans = Spans()
    sameness: Sameness = Sameness()
    rounds: Rounds = Rounds()
    corrector: Corrector = Corrector()
    swarm: Swarm = Swarm()
    seeding: Seeding = Seeding()
    pure_swarm: PureSwarm = PureSwarm()
    starts: Starts = Starts()
    restarts: Restarts = Restarts()
    hopping: Hopping = Hopping()
    averaged: Averaged = Averaged()
    bearings: Bearings = Bearings()
    earliest_arrival: EarliestArrival = EarliestArrival()
    eccentric: Eccentric = Eccentric()
    smoothing: Smoothing = Smoothing()
    scan: Scan = Scan()
    count: Count = Count()
    refinement: Refinement = Refinement()
    proximal: Proximal = Proximal()
    switching_times: SwitchingTimes = SwitchingTimes()
    ends: Ends = Ends()
    mirror: Mirror = Mirror()
    touches: Touches = Touches()
    penalty: Penalty = Penalty()
    limits: Limits = Limits()
    mesh: Mesh = Mesh()
    min_burn: MinBurn = MinBurn()
    restoration: Restoration = Restoration()
    thrust: Thrust = Thrust()
    short_burns: ShortBurns = ShortBurns()
    escape: Escape = Escape()
    minimum_time: MinimumTime = MinimumTime()
    coast: Coast = Coast()
    guess: Guess = Guess()
    diagnosis: Diagnosis = Diagnosis()
