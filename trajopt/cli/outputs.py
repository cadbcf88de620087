"""The check on the files that a command is asked to write."""

from pathlib import Path

from trajopt.errors import InputError


def check_outputs(source: Path, outputs: dict[str, Path | None]) -> None:
    """Each can be written, and is neither another of them nor what the command reads: a file, or a result folder."""
    from trajopt.results.saving import DATA_FILES
    from trajopt.storage import check_writable_file

    taken = {(source / name).resolve(): "is part of the result" for name in DATA_FILES}
    taken[source.resolve()] = "is the input"
    for option, path in outputs.items():
        if path is not None:
            check_writable_file(path, option)
            if path.resolve() in taken:
                raise InputError(f"{path} {taken[path.resolve()]}; choose another name", option)
            taken[path.resolve()] = f"is also given to {option}"
