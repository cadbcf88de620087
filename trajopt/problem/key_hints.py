"""What to say of an unknown key.

A key that merely looks like ours often means something else: a ballistic coefficient is no drag coefficient. So a hint
names one of ours only for a known synonym or a slip of a letter or two. Of a near relative it says how they differ.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

_APSE_WORDS = {"min": ("perigee", "periapsis", "perihelion"), "max": ("apogee", "apoapsis", "aphelion")}
# What other tools and books call our keys. These are too unlike them for a match by spelling.
_OTHER_NAMES = {
    "semi_major_axis": "a", "semimajor_axis": "a", "sma": "a", "eccentricity": "e", "ecc": "e",
    "inclination": "i", "inc": "i", "node": "raan", "aop": "argp", "argument_of_periapsis": "argp",
    "argument_of_perigee": "argp", "nu": "true_anomaly", "ta": "true_anomaly", "semi_latus_rectum": "p",
    "l": "true_longitude", "n": "mean_motion", "r": "position", "v": "velocity", "gm": "mu",
    "specific_impulse": "isp", "tof": "duration", "time_of_flight": "duration", "j2": "zonal",
    "final": "target", "eclipse": "shadow", "date": "epoch", "constraints": "limits", "bounds": "limits",
    "floor": "min_altitude", "ceiling": "max_altitude", "rmin": "min_radius", "r_min": "min_radius",
    "rmax": "max_radius", "r_max": "max_radius", "hmin": "min_altitude", "hmax": "max_altitude",
    "lan": "raan", "longitude_of_ascending_node": "raan", "ascending_node": "raan", "ma": "mean_anomaly",
    "perigee_altitude": "periapsis_altitude", "perigee_height": "periapsis_altitude", "hp": "periapsis_altitude",
    "apogee_altitude": "apoapsis_altitude", "apogee_height": "apoapsis_altitude", "ha": "apoapsis_altitude",
    "ltan": "local_time", "mltan": "local_time", "mlt": "local_time", "mean_local_time": "local_time",
    "local_solar_time": "local_time", "slot": "geo_longitude", "geo_slot": "geo_longitude",
    "geo_lon": "geo_longitude", "east_longitude": "geo_longitude", "raan_dot": "raan_rate",
    "raan_drift": "raan_rate", "node_rate": "raan_rate", "nodal_rate": "raan_rate", "characteristic_energy": "c3",
    "duty": "duty_cycle", "duty_factor": "duty_cycle", "min_burn_time": "min_burn",
    "min_burn_duration": "min_burn", "min_on_time": "min_burn", "wet_mass": "mass", "initial_mass": "mass",
    "min_mass": "dry_mass", "max_thrust": "thrust", "third_body": "third_bodies", "start_date": "epoch",
    "delay": "restart_delay", "restart": "restart_delay", "restart_time": "restart_delay", "warm_up": "restart_delay",
    "cd": "coefficient", "drag_coefficient": "coefficient", "drag_area": "area", "cross_section": "area",
    "rho": "density", "rho0": "density", "reference_density": "density", "reference_altitude": "altitude",
    "atmosphere": "drag", "air": "drag",
    **dict.fromkeys(("path", "filename", "tle", "opm", "omm", "oem", "ephemeris"), "file"),
    **dict.fromkeys(("norad", "norad_id", "norad_cat_id", "object_id", "object_name", "satellite"), "object"),
    "assists": "assist", "flyby": "assist", "flybys": "assist", "gravity_assist": "assist", "swingby": "assist",
    "departure": "launch", "launcher": "launch", "engine": "thruster", "solar_array": "power",
    "v_inf": "v_infinity", "vinf": "v_infinity", "excess_speed": "v_infinity", "max_c3": "c3",
    "window_end": "latest", "latest_date": "latest", "max_tof": "max_duration", "max_time_of_flight": "max_duration",
    "p0": "at_1_au", "power_at_1_au": "at_1_au", "bus_power": "housekeeping", "p_min": "min_power",
    "p_max": "max_power",
    **{
        spelling.format(side=side, word=word + suffix): f"{side}_{'radius' if suffix == '_radius' else 'altitude'}"
        for side, words in _APSE_WORDS.items()
        for word in words
        for suffix in ("", "_altitude", "_radius")
        for spelling in ("{side}_{word}", "{word}_{side}")
    },
}  # fmt: skip

_APSES = '"periapsis_altitude" and "apoapsis_altitude"'
# A key that a table must take for the advice to hold there, the unknown names, and the advice.
_RELATIVES = (
    ("v_infinity", "v_inf vinf excess_speed speed", 'did you mean "v_infinity"?'),
    ("latest", "earliest epoch date start window", 'the window runs from the problem\'s "epoch" to "latest"'),
    ("v_infinity", "c3", 'give its square root as "v_infinity"'),
    ("v_infinity", "flyby", 'write v_infinity = "free"'),
    ("thrust_mn", "thrust", 'give "thrust_mn", the coefficients of rising powers of the input in kW'),
    ("thrust_mn", "isp mass_flow mdot", 'give "mass_flow_mg_s", the coefficients of rising powers of the input in kW'),
    ("orbit", "epoch date", "the solver chooses the date of an assist; remove it"),
    ("orbit", "body name", 'did you mean "planet"?'),
    ("orbit", "altitude min_radius radius", 'give "min_altitude", which counts from the surface'),
    ("min_altitude", "periapsis_altitude perigee_altitude", 'did you mean "min_altitude"?'),
    ("max_altitude", "apoapsis_altitude apogee_altitude", 'did you mean "max_altitude"?'),
    (
        "geo_longitude",
        "longitude lon",
        'give "geo_longitude" for a slot over Earth, or "true_longitude" for the element',
    ),
    ("true_longitude", "longitude lon", 'the element is "true_longitude"; only a target can be a slot over Earth'),
    ("local_time", "ltdn", '"local_time" is that of the ascending node, which is 12 hours from the descending one'),
    (
        "periapsis_altitude",
        "perigee periapsis perigee_radius periapsis_radius rp",
        'give "periapsis_altitude", which counts from the surface',
    ),
    (
        "apoapsis_altitude",
        "apogee apoapsis apogee_radius apoapsis_radius ra",
        'give "apoapsis_altitude", which counts from the surface',
    ),
    ("periapsis_altitude", "altitude height", f"give {_APSES}, which are equal for a circle"),
    ("periapsis_altitude", "radius period", f'give the size as "a", from the centre, or as {_APSES}'),
    (
        "c3",
        "v_infinity v_inf vinf excess_speed",
        'give its square as "c3"; a speed relative to this orbit goes under [launch] or [arrival]',
    ),
    ("c3", "energy specific_energy", 'give twice the specific energy as "c3"'),
    ("elements", "mean osculating", 'write elements = "mean" or elements = "osculating"'),
    (
        "mean_anomaly",
        "anomaly eccentric_anomaly mean_longitude argument_of_latitude",
        'give the phase as "true_anomaly" or "mean_anomaly", which count from the periapsis',
    ),
    ("true_anomaly", "mean_anomaly", 'convert it to a true anomaly, and give that as "true_anomaly"'),
    (
        "coefficient",
        "area_to_mass ballistic_coefficient bc bstar",
        'give "area" and the drag "coefficient" apart, since the mass changes',
    ),
    ("dry_mass", "area_to_mass ballistic_coefficient", 'give "area" and "coefficient" under [drag]'),
    ("dry_mass", "fuel_mass propellant_mass", 'give "mass" with the propellant, and "dry_mass" without it'),
    ("scale_height", "h h0 height", 'give "altitude" for where the density holds, and "scale_height" for how it falls'),
    ("scale_height", "atmosphere", 'did you mean "model"?'),
    ("third_bodies", "drag atmosphere", "drag has a table of its own, [drag]"),
    ("third_bodies", "sun moon earth", 'name it in "third_bodies"'),
    ("zonal", "j3 j4", 'give [J2, J3, J4] as "zonal"'),
)
_SHORTEST_MISSPELT, _SHORTEST_SYNONYM, _SHORTEST_WITH_TWO_SLIPS = 4, 6, 8


def usual_name(name: str) -> str:
    """Our key for what other tools call `name`; `name` itself if there is none."""
    return _OTHER_NAMES.get(name) or name.replace("minimum_", "min_").replace("maximum_", "max_")


def key_advice(name: str, known: Collection[str], layout: Mapping[str, Sequence[str]]) -> str:
    """The end of the message for a key that is not among those `known` in its table. `layout` has all the tables."""
    for anchor, names, advice in _RELATIVES:
        if anchor in known and name in names.split():
            return advice
    if (ours := usual_name(name)) in known:
        return f'did you mean "{ours}"?'
    homes = " or ".join(place(path) for path, keys in layout.items() if ours in keys)
    if homes and ours == name:
        return f"it belongs {homes}"
    if homes and len(name) > 1:
        return f'did you mean "{ours}", {homes}?'
    synonyms = (other for other, ours in _OTHER_NAMES.items() if ours in known and len(other) >= _SHORTEST_SYNONYM)
    match = misspelt(name, [*known, *synonyms])
    return (
        f'did you mean "{match if match in known else usual_name(match)}"?'
        if match
        else f"choose from {', '.join(known)}"
    )


def misspelt(name: str, known: Iterable[str]) -> str | None:
    """The known key that `name` is but for its underscores and a letter, or two letters of a long one."""
    letters, near = name.replace("_", ""), []
    for key in known:
        theirs = key.replace("_", "")
        allowed = (len(theirs) >= _SHORTEST_MISSPELT) + (len(theirs) >= _SHORTEST_WITH_TWO_SLIPS)
        is_opposite = any(
            one in name and other in key and one not in key for one, other in (("max", "min"), ("min", "max"))
        )
        if (
            not is_opposite
            and abs(len(letters) - len(theirs)) <= allowed
            and (slips := _slips(letters, theirs)) <= allowed
        ):
            near.append((slips, key))
    return min(near)[1] if near else None


def place(path: str) -> str:
    """Where a table's keys go, in words."""
    if path == "assist":
        return "under [[assist]]"
    return f"under [{path}]" if path else "at the top of the file, above the first table"


def _slips(first: str, second: str) -> int:
    """The fewest letters added, dropped, changed or swapped with the next that make one word of the other."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            row.append(min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (letter != other)))
            if i > 1 and j > 1 and letter == second[j - 2] and other == first[i - 2]:
                row[-1] = min(row[-1], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]
