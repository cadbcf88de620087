"""Result folders survive a kill or Ctrl-C at any step."""

import itertools
import os
import shutil
import threading
from functools import partial

import pytest

from trajopt.errors import InputError, TrajoptError
from trajopt.storage import check_writable_file, check_writable_folder, staged_folder, write_atomically

OLD = {"summary.json": "old", "arcs.csv": "old", "figures/gone.png": "old"}
NEW = {"summary.json": "new", "arcs.csv": "new", "figures/path.png": "new"}
USERS = {"notes.txt": "mine", "figures/sketch.png": "mine"}


def write(folder, files):
    for name, text in files.items():
        write_atomically(folder / name, text)


def publish(folder, files, **options):
    with staged_folder(folder, **options) as staging:
        write(staging, files)


def contents(folder):
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        name.as_posix(): (folder / name).read_text() for name in names if name.parts[0] not in (".trajopt", "previous")
    }


def before_each_change(monkeypatch, action):
    """Call `action` before every system call that renames or removes something."""

    def watched(call, *arguments, **options):
        action()
        return call(*arguments, **options)

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, partial(watched, getattr(os, name)))


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path / "out", OLD)
    write(tmp_path / "out", USERS)
    return tmp_path / "out"


def test_earlier_results_are_numbered_and_users_files_stay(folder):
    write(folder, {"report.html": "old"})
    publish(folder, NEW, derived=["*.html"])
    assert contents(folder) == NEW | USERS
    publish(folder, OLD)
    assert contents(folder / "previous" / "1") == OLD | {"report.html": "old"}
    assert contents(folder / "previous" / "2") == NEW


def test_a_users_file_of_the_same_name_is_kept(tmp_path):
    write(tmp_path, {"arcs.csv": "mine"})
    publish(tmp_path, NEW)
    assert contents(tmp_path / "previous" / "1") == {"arcs.csv": "mine"}


def test_a_kill_at_any_step_loses_nothing_and_the_next_run_recovers(folder, tmp_path, monkeypatch):
    killed = []  # a copy of the folder is what a kill at that moment would leave
    with monkeypatch.context() as patch:
        before_each_change(patch, lambda: killed.append(shutil.copytree(folder, tmp_path / str(len(killed)))))
        publish(folder, NEW)
    assert any("summary.json" not in contents(left) for left in killed)
    for left in killed:
        if "summary.json" in contents(left):
            assert contents(left) in (OLD | USERS, NEW | USERS)
        assert contents(left) == OLD | USERS or contents(left / "previous" / "1") == OLD
        publish(left, {"summary.json": "next"})
        assert contents(left) == {"summary.json": "next"} | USERS


def test_ctrl_c_at_any_step_leaves_one_whole_result(folder, tmp_path, monkeypatch):
    for step in itertools.count():
        trial, calls = shutil.copytree(folder, tmp_path / str(step)), itertools.count()

        def interrupt(calls=calls, step=step):
            if next(calls) == step:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            before_each_change(patch, interrupt)
            try:
                publish(trial, NEW)
                break
            except KeyboardInterrupt:
                assert contents(trial) in (OLD | USERS, NEW | USERS)
    assert step > len(NEW)


def test_a_full_disk_is_an_error_and_changes_nothing(folder):
    with pytest.raises(TrajoptError, match="No space"), staged_folder(folder):
        raise OSError(28, "No space left on device")
    assert contents(folder) == OLD | USERS


def test_writers_at_once_never_mix(tmp_path):
    results = [dict.fromkeys(NEW, str(number)) for number in range(4)]
    writers = [threading.Thread(target=publish, args=(tmp_path, result)) for result in results]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    kept = [contents(tmp_path), *map(contents, (tmp_path / "previous").iterdir())]
    assert sorted(kept, key=lambda result: result["summary.json"]) == results


@pytest.mark.parametrize("record", ['["../outside.txt"]', "not json", "[1]"])
def test_a_damaged_record_touches_nothing_outside(folder, tmp_path, record):
    write(tmp_path, {"outside.txt": "mine"})
    write(folder, {".trajopt/files.json": record})
    publish(folder, NEW)
    assert (tmp_path / "outside.txt").read_text() == "mine"
    assert contents(folder).items() >= (NEW | USERS).items()


def test_unwritable_places_are_found_up_front(folder, tmp_path):
    check_writable_folder(tmp_path / "not" / "yet")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    with pytest.raises(InputError, match=r"--out: .*notes\.txt is not a folder"):
        check_writable_folder(folder / "notes.txt" / "deeper")
    with pytest.raises(InputError, match="--out"):
        publish(folder / "notes.txt", NEW)
    with pytest.raises(InputError, match="--oem"):
        check_writable_file(folder, "--oem")


def test_a_failed_write_leaves_the_file_as_it_was(folder, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space"):
        write_atomically(folder / "notes.txt", "half")
    assert contents(folder) == OLD | USERS
