"""When the package is built, make the IR of the integrator and of the solvers, which would hold up the first solve."""

import subprocess
import sys

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PROGRAMS = {
    "trajopt.propagation.kernels": "DRIVER",
    "trajopt.bvp.kernel.library": "SHOOTING",
    "trajopt.bvp.mission.kernel.library": "MISSION",
    "trajopt.numerics.constrained_newton.interface": "NEWTON",
}


class Prebuild(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        scripts = [f"from {module} import {name}; {name}.prebuild()" for module, name in PROGRAMS.items()]
        processes = [subprocess.Popen([sys.executable, "-B", "-c", script], cwd=self.root) for script in scripts]
        failures = sum(process.wait() != 0 for process in processes)
        if failures:  # the package is whole without it
            self.app.display_warning("Could not compile ahead; the first solve will do so, in about half a minute.")
