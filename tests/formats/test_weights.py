from pathlib import Path

import pytest

from seqorg_cp import InputError, read

SAMPLES = Path(__file__).parent / "samples"
WEIGHTS = {"leek": 2, "salt": 3, "bean": 4, "oil": 5}


def weights_from(text, column="", **options):
    Path("w.txt").write_text(text)
    return read(SAMPLES / "weighed_family.txt", weights=f"w.txt{column}", **options).weights


@pytest.mark.parametrize(
    "text",
    [
        *(each.read_text() for each in sorted(SAMPLES.glob("weights_*"))),
        "  2 leek\n  3 salt\n  4 bean\n  5 oil\n 14 total\n",
        ",name,size\n0,leek,2\n1,salt,3\n2,bean,4\n3,oil,5",
        "name,year,WEIGHT\nleek,9,2\nsalt,9,3\nbean,9,4\noil,9,5",
        "element;weight\nleek;2,0\nsalt;3\nbean;4\noil;5",
    ],
)
def test_weights_as_people_have_them(text):
    assert weights_from(text) == WEIGHTS


@pytest.mark.parametrize(
    ("others", "weight"), [("2,5", 1.234), ("2.5", 1234), ("1,000,000", 1234), ("0,125", 1.234)]
)
def test_the_other_numbers_tell_what_a_comma_is(others, weight):
    assert weights_from(f"leek;1,234\nsalt;{others}\nbean;4\noil;5")["leek"] == weight


@pytest.mark.parametrize(
    ("text", "advice", "options", "changes"),
    [
        ("leek;1,234\nsalt;3\nbean;4\noil;5", "--decimal ,", {"decimal": ","}, {"leek": 1.234}),
        ("leek;1,234\nsalt;3\nbean;4\noil;5", "--decimal .", {"decimal": "."}, {"leek": 1234}),
        ("leek,2\nsalt,3\nbean,4", "--as-is", {"as_is": True}, {"oil": 1}),
        ("Leek,2\nSalt,3\nBean,4\nOil,5", "--merge-spellings", {"merge_spellings": True}, {}),
        ("leek,2\nsalt,3\nbean,4\noil,5\nleek,9", "given twice", {"as_is": True}, {}),
        (
            "name,price,size\nleek,7,2\nsalt,7,3\nbean,7,4\noil,7,5",
            "w.txt:COLUMN with one of: price, size",
            {"column": ":size"},
            {},
        ),
    ],
)
def test_doubtful_weights(text, advice, options, changes):
    with pytest.raises(InputError, match=rf"(?s)w\.txt: .*{advice}"):
        weights_from(text)
    assert weights_from(text, **options) == WEIGHTS | changes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("salt,1\nleek,-2", "line 2: .*not negative"),
        ("leek,NaN", "finite"),
        ("leak,1", 'Did you mean "leek"'),
    ],
)
def test_wrong_weights(text, message):
    with pytest.raises(InputError, match=rf"w\.txt: .*{message}"):
        weights_from(text)
