"""State and costate flights on one core, against heyoka in batch mode."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.environment import ask_peer
from benchmarks.spiral import COMPARED, REVOLUTIONS, spirals
from benchmarks.table import Row, duration


def measure(*, quick: bool) -> Iterator[Row]:
    flights = spirals(eclipses=False)
    reference = flights.ends()
    given = {"starts": flights.points[:, COMPARED].tolist(), "reference": reference.tolist(), "quick": quick}
    peer = ask_peer("heyoka", "heyoka_flights", flights.question() | given)
    seconds, error = flights.seconds_each(reference)
    yield Row(
        work=f"A flight of {REVOLUTIONS} revolutions, among many",
        ours=f"{duration(seconds)} (error {error:.0e})",
        against=f"{duration(peer['seconds'])} (error {peer['error']:.0e}): {peer['setting']}",
        value=peer["seconds"] / seconds,
        at_least=4,
    )
