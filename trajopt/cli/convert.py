"""`trajopt convert`: one orbit in every set of elements."""

from typing import Annotated

import typer

from trajopt.errors import InputError

_READ = ("format", "name", "line", "frame", "time_scale", "mass_kg", "assumptions", "warnings")


def convert(
    orbit: Annotated[
        list[str], typer.Argument(metavar="KEY=VALUE...", help="The orbit, with the keys and units of a problem file.")
    ],
    to: Annotated[
        str | None,
        typer.Option(metavar="SET", help="cartesian, classical, equinoctial or equinoctial-n. By default all four."),
    ] = None,
    body: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The central body. By default Earth, the Sun for a planet, or a file's own."),
    ] = None,
    mu: Annotated[
        str | None, typer.Option(metavar="QUANTITY", help='Its gravitational parameter, as in "398600 km^3/s^2".')
    ] = None,
    retrograde: Annotated[
        bool, typer.Option("--retrograde", help="Read and write equinoctial elements in the retrograde set.")
    ] = False,
    after: Annotated[
        str | None, typer.Option(metavar="TIME", help='Coast for this long first, as in "90 min"; may be negative.')
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in km, s and rad.")] = False,
) -> None:
    """Convert an orbit between Cartesian, classical and equinoctial elements.

    The orbit may come from a file, such as a TLE, an OPM or an OEM. The lines printed can be pasted into a problem
    file.

    \b
    trajopt convert a=24505km e=0.725 i=7deg raan=0deg argp=0deg true_anomaly=90deg
    trajopt convert position=7000km,0km,1200km velocity=0km/s,7.4km/s,1km/s --to equinoctial
    trajopt convert planet=mars epoch=2027-03-21 --to classical
    trajopt convert file=catalogue.tle object=25544
    """
    import json

    from trajopt.cli.conversion import SETS, as_toml, epoch_utc, in_set, read_elements
    from trajopt.cli.terminal import plain, show_warning
    from trajopt.problem.spelling import parse_choice

    wanted = list(SETS) if to is None else [parse_choice(to.replace("_", "-"), SETS, "--to")]
    source = read_elements(orbit, body=body, mu=mu, retrograde=retrograde, after=after)
    results = {}
    for name in wanted:
        try:
            results[name] = in_set(source, name, retrograde=retrograde)
        except ValueError as error:
            reason = str(error).replace("use the retrograde set", "add --retrograde for the retrograde set")
            reason = reason.replace("use the prograde set", "leave out --retrograde")
            if to is not None:
                raise InputError(reason, "--to") from None
            show_warning(f"no {name} elements: {reason}")
    about: dict[str, object] = {}
    if file := source.file:
        for warning in file.warnings:
            show_warning(f"file: {file.file}: {warning}")
        read = {name: getattr(file, name) for name in _READ}
        about = {"center": file.center, "epoch_utc": epoch_utc(file, source.coast_s), "source": read}
    if as_json:
        print(json.dumps(results | about, indent=2))
    else:
        if file:
            comments = [file.in_words(), *(f"assumed: {assumption}" for assumption in file.assumptions)]
            print(*(f"# {plain(comment)}" for comment in comments), f'epoch = "{about["epoch_utc"]}Z"\n', sep="\n")
        print("\n\n".join(as_toml(name, values, retrograde=retrograde) for name, values in results.items()))
