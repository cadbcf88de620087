"""The layers under `trajopt.solve`, in canonical units. `docs/research.md` is the manual."""

from trajopt.research.dynamics import Dynamics
from trajopt.research.equations import Equations, JumpConditions
from trajopt.research.records import Event, Flight, Point, Residual

__all__ = ["Dynamics", "Equations", "Event", "Flight", "JumpConditions", "Point", "Residual"]
