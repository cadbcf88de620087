"""A file as an editor, a shell or a word processor saves it gives the same problem as a clean one."""

import codecs
import contextlib
import random

import pytest

from trajopt.errors import InputError
from trajopt.problem.decoding import MAX_FILE_BYTES
from trajopt.problem.file import load


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(load_saved, clean_text, encoding, line_end):
    text = "# Étude für Müller\n" + clean_text.replace("28.5 deg", "28.5°").replace("km^3/s^2", "km³/s²")
    assert load_saved(text.replace("\n", line_end).encode(encoding)) == load_saved()


@pytest.mark.parametrize(("comment", "encoding"), [("軌道の表", "cp932"), ("Перелёт", "cp1251")])
def test_any_code_page_in_a_comment(load_saved, clean_text, comment, encoding):
    assert load_saved(f"# {comment}\n{clean_text}".encode(encoding)) == load_saved()


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("[spacecraft]\nmass", "[SpaceCraft]\nMASS"),
        ("true_anomaly", "True-Anomaly"),
        ('"earth"', '" Earth "'),
        ('"earth"', "earth  # home"),
        ('"cylinder"', "\u201cCYLINDER\u201d"),
        ('"time"', '"ｔｉｍｅ"'),
        ('a = "24364 km"', "a\u00a0=\u00a024364 km"),
        ("0.725", "0,725"),
        ("0.725", '"0,725"'),
        ("0.725", ".725"),
        ('"28.5 deg"', '"28,5°"'),
        ('"-10 deg"', '"\u221210 deg"'),
        ("-2.5e-6", "\u22122.5e\u22126"),
        ("2027-03-21T06:30:00Z", '"2027-03-21 06:30:00"'),
        ("2027-03-21T06:30:00Z", "2027-03-21T01:30:00-05:00"),
        ("2027-03-21T06:30:00Z", "2027-03-21T06:30:00"),
        ('minimize = "time"', 'minimize = "time"\nplanar = False'),
        ('name = "Orbit', '```toml\nformat = 1\nname = "Orbit'),
    ],
)
def test_ways_of_typing(load_saved, clean_text, clean, typed):
    assert clean in clean_text
    assert load_saved(clean_text.replace(clean, typed)) == load_saved()


@pytest.mark.parametrize(
    ("clean", "typed", "words"),
    [
        ('"24364 km"', '"24,364 km"', "thousands or decimals"),
        ("1.08263e-3", "0,00108263", "line 30.*decimals with a point"),
        ("e = 0.725", "e = 0.725\ne = 0.7", "line 16.*twice"),
        ("e = 0.725", "e = 0.725\nE = 0.7", "initial.e.*twice"),
        ('"1200 kg"', '"1200 kg', "line 9"),
        ("0.725", "[" * 5000, "nested too deeply"),
        ("0.725", "9" * 5000, "too long"),
        ("[body]", "#" * MAX_FILE_BYTES, "limit of 256 KiB"),
    ],
    ids=lambda value: value[:20],
)
def test_doubtful_files_name_the_cause(load_saved, clean_text, clean, typed, words):
    with pytest.raises(InputError, match=words):
        load_saved(clean_text.replace(clean, typed))


@pytest.mark.parametrize(("name", "encoding"), [("Étude", "cp1252"), ("表示", "cp932")])
def test_a_code_page_in_the_name_is_not_guessed(load_saved, clean_text, name, encoding):
    with pytest.raises(InputError, match="save the file as UTF-8"):
        load_saved(clean_text.replace("Orbit raising", name).encode(encoding))


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"", "empty"), (b"PK\x03\x04\x14\x00\x00\x00", "not a text file"), (codecs.BOM_UTF16_LE + b"a", "damaged")],
)
def test_files_that_are_not_problems(load_saved, content, words):
    with pytest.raises(InputError, match=words):
        load_saved(content)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="is a folder"):
        load(tmp_path)


def test_a_name_stays_exactly_as_written(load_saved, clean_text):
    text = clean_text.replace("Orbit raising", "=<b>[red]\u201cA\u201d \u2212 1,5\\n$x$").replace("0.725", "0,725")
    assert load_saved(text).name == "=<b>[red]\u201cA\u201d \u2212 1,5\n$x$"


def test_random_damage_raises_only_input_errors(load_saved, clean_text):
    generator = random.Random(0)
    for _ in range(500):
        data = bytearray(clean_text.encode())
        start = generator.randrange(len(data))
        data[start : start + generator.randrange(4)] = generator.choices(b"\"'[]=.,-09e \n#\\\xb0\xff\0", k=2)
        with contextlib.suppress(InputError):
            load_saved(bytes(data))
