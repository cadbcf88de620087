"""Each shipped example of an operation does its job, and the GEO mission's page shows what it gives."""

import re
import tomllib

import pytest

import trajopt

# A figure of the summary that shows the job done, and its range.
JOBS = {
    "escape": ("time_of_flight_s", 4198000, 4262586),
    "deorbit": ("time_of_flight_s", 1418000, 1440072),
    "drifting-plane": ("final_mass_kg", 298.2735, 298.305),
    "min-burn": ("shortest_burn_s", 300 - 1e-3, 30 * 86400),
    "geo-slot": ("final_east_longitude_deg", 19.1999, 19.2001),
    "restart-delay": ("time_of_flight_s", 3712313, 3752000),  # from the time with no delay
    "leo-drag": ("time_of_flight_s", 1680000, 1800000),  # 8 to 16% over the time with no drag
    "mean-elements": ("delta_v_km_s", 0.01104, 0.01110),  # a spiral between the two circles takes 11.044 m/s
    "local-time": ("final_local_time_h", 10.4999, 10.5001),
    "lunar-orbit": ("delta_v_km_s", 0.48, 0.6),  # the two circles' speeds differ by 0.496 km/s
    "dated-target": ("delta_v_km_s", 0.011, 0.02),  # the 300 km alone take 11 m/s
    "geo-mission": ("final_east_longitude_deg", 19.1999, 19.2001),
}


@pytest.fixture
def page(problems):
    return (problems.parent / "docs" / "geo-mission.md").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_the_example_does_its_job(solved, name):
    solution, (figure, least, most) = solved(name), JOBS[name]
    assert solution.status == "optimal" or (name, solution.unmet) == ("min-burn", ("held_burns",))
    assert least <= getattr(solution, figure) <= most
    assert trajopt.verify(solution).failures == ()


def test_the_geo_missions_page_quotes_its_file(problems, page):
    quoted = "\n".join(re.findall(r"```toml\n(.*?)```", page, flags=re.DOTALL))
    assert tomllib.loads(quoted) == tomllib.loads((problems / "geo-mission.toml").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_the_geo_missions_page_shows_its_answer(solved, page):
    solution = solved("geo-mission")
    days, touches = re.search(r"time of flight +([\d.]+) days.* (\d+) touches", page, flags=re.DOTALL).groups()
    assert solution.time_of_flight_s / 86400 == pytest.approx(float(days), abs=1e-4)
    assert solution.limits["ceiling"].touches == int(touches)
