"""Orbit files for the tests, written with none of the readers' code."""

import json
import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_omm, export_tle

AU = 149597870.7
EARTH_MU = 398600.4418
GAUSS_MU = 0.01720209895**2 * AU**3 / 86400**2
START = datetime(2027, 3, 21, 6, 30, tzinfo=UTC)
COMPONENTS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


@dataclass(frozen=True)
class Ellipse:
    """In km and degrees."""

    a: float = 8000.0
    e: float = 0.1
    i: float = 28.0
    raan: float = 40.0
    argp: float = 70.0
    mean: float = 10.0
    mu: float = EARTH_MU

    @classmethod
    def drawn(cls, rng, a=(7500, 40000), mu=EARTH_MU):
        angles = rng.uniform([0, 0, 0, 0], [180, 360, 360, 360]).round(5)
        return cls(rng.uniform(*a), round(rng.uniform(0, 0.12), 7), *angles.tolist(), mu)

    def anomaly(self, t_s=0.0):
        mean = math.radians(self.mean) + math.sqrt(self.mu / self.a**3) * t_s
        return brentq(lambda x: x - self.e * math.sin(x) - mean, mean - 1, mean + 1, xtol=1e-15)

    def state(self, t_s=0.0):
        anomaly, minor = self.anomaly(t_s), math.sqrt(1 - self.e**2)
        cos, sin = math.cos(anomaly), math.sin(anomaly)
        speed = math.sqrt(self.mu / self.a) / (1 - self.e * cos)
        in_plane = [[self.a * (cos - self.e), self.a * minor * sin, 0], [-speed * sin, speed * minor * cos, 0]]
        return Rotation.from_euler("ZXZ", [self.raan, self.i, self.argp], degrees=True).apply(in_plane).ravel()

    def true_deg(self):
        return math.degrees(2 * math.atan(math.sqrt((1 + self.e) / (1 - self.e)) * math.tan(self.anomaly() / 2)))


ASTEROID = Ellipse(2.5 * AU, 0.2, 12.0, 80.28698, 73.73161, 162.0, GAUSS_MU)


def iso(t_s=0.0):
    return f"{START + timedelta(seconds=t_s):%Y-%m-%dT%H:%M:%S.%f}"


def _metadata(changes):
    usual = {"OBJECT_NAME": "PROBE", "OBJECT_ID": "2027-999A", "CENTER_NAME": "EARTH", "REF_FRAME": "GCRF"}
    return [f"{key} = {value}" for key, value in (usual | {"TIME_SYSTEM": "UTC"} | changes).items()]


def _text(lines):
    return "\n".join(lines) + "\n"


def opm(state, epoch=None, after=(), **metadata):
    units = ["km"] * 3 + ["km/s"] * 3
    numbers = [f"{key} = {x:.12f} [{unit}]" for key, x, unit in zip(COMPONENTS, state, units, strict=True)]
    head = ["CCSDS_OPM_VERS = 2.0", f"CREATION_DATE = {iso()}", "ORIGINATOR = TESTS", *_metadata(metadata)]
    return _text([*head, f"EPOCH = {epoch or iso()}", *numbers, *after])


def oem_segment(orbit, times_s, form=".15e", **metadata):
    span = {"START_TIME": iso(times_s[0]), "STOP_TIME": iso(times_s[-1])}
    rows = [" ".join([iso(t_s), *(format(x, form) for x in orbit.state(t_s))]) for t_s in times_s]
    return _text(["META_START", *_metadata(span | metadata), "META_STOP", *rows])


def oem(*segments):
    return _text(["CCSDS_OEM_VERS = 2.0", f"CREATION_DATE = {iso()}", "ORIGINATOR = TESTS"]) + "".join(segments)


def satellite(number=90001, days=0.0, rate=15.2, e=0.001, angles=(51.6, 40.0, 70.0, 10.0)):
    """For the sgp4 package to write."""
    i, raan, argp, mean = map(math.radians, angles)
    since_1950 = (START - datetime(1949, 12, 31, tzinfo=UTC)) / timedelta(days=1) + days
    made = Satrec()
    made.sgp4init(WGS72, "i", number, since_1950, 1e-4, 0.0, 0.0, e, argp, i, mean, rate * math.tau / 1440, raan)
    made.classification, made.intldesg = "U", f"27{number % 1000:03}A"
    return made


def tle(made, name=None):
    return _text([*[name] * bool(name), *export_tle(made)])


def omm_record(made, name="PROBE"):
    return export_omm(made, name)


def omm_kvn(*records):
    first = "CCSDS_OMM_VERS"
    return "".join(
        _text([f"{first} = 2.0", *(f"{key} = {value}" for key, value in record.items() if key != first)])
        for record in records
    )


def omm_xml(*records):
    def message(record):
        fields = "\n".join(f"<{key}>{value}</{key}>" for key, value in record.items() if key != "CCSDS_OMM_VERS")
        return f'<omm id="CCSDS_OMM_VERS" version="2.0"><body><segment>\n{fields}\n</segment></body></omm>'

    return _text(['<?xml version="1.0" encoding="UTF-8"?>', "<ndm>", *map(message, records), "</ndm>"])


def omm_json(*records):
    return json.dumps(records, indent=1) + "\n"


def omm_csv(*records):
    return _text([",".join(records[0]), *(",".join(map(str, record.values())) for record in records)])


def stk(orbit, times_s, per_km=1e3, time_of=repr, **keywords):
    usual = {"NumberOfEphemerisPoints": len(times_s), "ScenarioEpoch": "21 Mar 2027 06:30:00.000000"}
    stated = usual | {"CentralBody": "Earth", "CoordinateSystem": "ICRF"} | keywords
    rows = [" ".join([time_of(float(t_s)), *(f"{per_km * x:.15e}" for x in orbit.state(t_s))]) for t_s in times_s]
    head = ["stk.v.12.0", "# A comment", "BEGIN Ephemeris", *(f"  {k}\t{v}" for k, v in stated.items() if v)]
    return _text([*head, "EphemerisTimePosVel", *rows, "END Ephemeris"])


JULIAN = 2461485.5  # 2027-03-21 at 0 h


def horizons(orbit, days, *, elements=False, style="labelled", units="AU-D"):
    length, time = {"AU-D": (AU, 86400), "KM-S": (1, 1), "KM-D": (1, 86400)}[units]
    names = ("EC", "QR", "IN", "OM", "W", "TA") if elements else ("X", "Y", "Z", "VX", "VY", "VZ")
    rows = []
    for day in days:
        values = orbit.state(86400 * day) / np.repeat([length, length / time], 3)
        if elements:
            values = orbit.e, orbit.a * (1 - orbit.e) / length, orbit.i, orbit.raan, orbit.argp, orbit.true_deg()
        cells = [f"{name:2}=" * (style == "labelled") + f"{x: .15E}" for name, x in zip(names, values, strict=True)]
        julian, date = f"{JULIAN + day:.9f}", "A.D. 2027-Mar-21 00:00:00.0000"
        if style == "csv":
            rows += [", ".join([julian, date, *cells]) + ","]
        else:
            rows += [f"{julian} = {date} TDB", " " + " ".join(cells[:3]), " " + " ".join(cells[3:])]
    heading = ["JDTDB", "   ".join(names[:3]), "   ".join(names[3:])]
    head = [
        "Target body name: 99001 Testa (2027 AB1)          {source: JPL#1}",
        "Center body name: Sun (10)                        {source: DE441}",
        "Center-site name: BODY CENTER",
        f"Keplerian GM    : {orbit.mu * 86400**2 / AU**3:.16E} au^3/d^2",
        f"Output units    : {units}",
        "Output type     : GEOMETRIC cartesian states",
        "Reference frame : Ecliptic of J2000.0",
        "*" * 40,
        *([", ".join(["JDTDB", "Calendar Date (TDB)", *names]) + ","] if style == "csv" else heading),
    ]
    return _text([*head, "*" * 40, "$$SOE", *rows, "$$EOE"])


def sbdb(orbit, form=".16g", **changes):
    since_days = math.radians(orbit.mean) / math.sqrt(orbit.mu / orbit.a**3) / 86400
    values = {"e": orbit.e, "q": orbit.a * (1 - orbit.e) / AU, "i": orbit.i, "om": orbit.raan, "w": orbit.argp}
    values |= {"ma": orbit.mean, "tp": JULIAN - since_days} | changes
    listed = [
        {"name": name, "value": value if value is None else format(value, form)} for name, value in values.items()
    ]
    body = {"fullname": "99001 Testa (2027 AB1)", "des": "99001", "spkid": "20099001"}
    return json.dumps({"object": body, "orbit": {"epoch": str(JULIAN), "elements": listed}}, indent=1) + "\n"


def mpcorb(orbit, packed="99001", readable="(99001) Testa"):
    angles = "  ".join(f"{angle:9.5f}" for angle in (orbit.mean, orbit.argp, orbit.raan, orbit.i))
    elements = f"{packed:7} 15.20  0.15 K273L {angles}  {orbit.e:9.7f}  0.21406009 {orbit.a / AU:11.7f}"
    return f"{elements:166}{readable:28}20270101\n"
