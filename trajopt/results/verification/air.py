"""The drag of air that turns with the body."""

from __future__ import annotations

import math

import numpy as np

from trajopt.orbits.atmosphere import BULGE_LAG_RAD, SPIN_RAD_S, harris_priester_fit
from trajopt.problem.model import Problem
from trajopt.results.verification.geometry import Array, cross, dot, length, unit
