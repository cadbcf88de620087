"""A shooting residual with its exact Jacobian, against heyoka's variational equations."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.environment import ask_peer
from benchmarks.spiral import ACCURACY, COMPARED, our_loosest, spirals
from benchmarks.table import Row, duration
from benchmarks.timing import error_of, jacobian_error_of, least_seconds

_JACOBIAN_ACCURACY = 1e-6  # Newton's method needs far less of a Jacobian than of a residual
_FORMS = {"whole": "one variational system", "in_lanes": "a column in each lane"}


def measure(*, quick: bool) -> Iterator[Row]:
    flights = spirals(eclipses=False)
    start = flights.first_with_tangents()
    reference = flights.propagator().fly(start).end[COMPARED]
    end, jacobian = reference[:, 0], reference[:, 1:]
    given = {"start": start[COMPARED, 0].tolist(), "end": end.tolist(), "jacobian": jacobian.tolist()}
    settings = {"jacobian_accuracy": _JACOBIAN_ACCURACY, "quick": quick}
    peer = ask_peer("heyoka", "heyoka_jacobian", flights.question() | given | settings)

    def is_accurate(tolerance: float) -> bool:
        found = flights.propagator(tolerance).fly(start).end[COMPARED]
        return (
            error_of(found[:, 0], end) <= ACCURACY and jacobian_error_of(found[:, 1:], jacobian) <= _JACOBIAN_ACCURACY
        )

    propagator = flights.propagator(our_loosest(is_accurate))
    seconds = least_seconds(lambda: propagator.fly(start))
    for name, form in _FORMS.items():
        yield Row(
            work=f"A residual with its Jacobian; the peer has {form}",
            ours=duration(seconds),
            against=f"{duration(peer[name]['seconds'])}: {peer[name]['setting']}",
            value=peer[name]["seconds"] / seconds,
            at_least=3,
        )
