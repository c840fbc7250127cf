"""What is ambiguous or wrong gets the row, the column and the option that settles it."""

import gzip
import pickle

import pytest

from qaop_qasm._base import limits
from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.load import load_dataset

GOOD = "a,b\n1.5,2\n3,4.5\n5,1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD + "6,\n", r'row 5, column 2 \("b"\): a value is missing.*--missing drop.*mean'),
        ("Title\n\n" + GOOD + "NA,1\n", r"row 7, column 1 .*missing"),
        ("a,b\n,\nNA,NA\n1,2\n3,1\n", "row 3, column 1 .*one of 2"),
        (GOOD + "#DIV/0!,1\n", "row 5, column 1 .*missing"),
        ("n,a,b\nx,1,2\ny,3,1\nz,,\n", "row 4, column 2 .*missing"),
        (GOOD + "-inf,1\n", 'row 5, column 1 .*"-inf" is infinite'),
        (GOOD + "1e999,1\n", "row 5, column 1 .*infinite"),
        (GOOD + "1e200,1\n", r"row 5, column 1 .*past 1e\+150"),
        (GOOD + "2,l.5\n", 'row 5, column 2 .*"l.5" is not a number.*--drop "b"'),
        (GOOD + "2,1_0\n", '"1_0" is not a number'),
        (GOOD + "l.5,2\n", 'row 5, column 1 .*"l.5" is not a number'),
        ("a,b\n1 g,2\n3 g,1\n2 kg,4\n", '"2 kg" is not a number in g'),
        ("l.5,2,1\n3,4.5,1\n5,1,2\n4,4,0\n", "row 1, column 1.*--header"),
        (GOOD + "6\n7,8\n", "row 5 has 1 field, but the header in row 1 has 2"),
        (GOOD + "6", "row 5 has 1 field"),
        (GOOD + "6,7,8\n", "row 5 has 3 fields"),
        ("1,2,4\n3,1\n5,6,2\n", "row 2 has 2 fields, but most rows have 3"),
        ("7,1\n3,1,4\n5,6,2\n", "row 1 has 2 fields"),
        ("a,b\n1,5,2,5\n3,5,4,1\n", "row 2 has 4 fields.*--header"),
        ('a,b,c\n1,2,"x\n3,4,y\n', "row 2: a quotation mark is never closed"),
        ('a,b\n"1,234",5\n"2,500",6\n', "row 2, column 1 .*1234 with --decimal point and 1.234"),
        ("a;b\n1.234;5\n2.500;6\n", "1.234 with --decimal point and 1234 with --decimal comma"),
        ("a;b\n1.5;5\n2,5;6\n3.5;1\n", 'row 3, column 1 .*"2,5" has a decimal comma'),
        ("", "is empty"),
        ("a,b\n", "no rows of numbers"),
        ("# nothing\n", "only comments"),
        ("a,b\n1,2\n", "gives 1 sample,"),
        ("a\n1\n5\n", "gives 1 column of numbers.*--delimiter"),
        ("a,b\nx,y\nz,w\n", "gives 0 columns of numbers"),
        ('{"a": [1, 2]}', "is JSON"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "damaged or password-protected"),
        (pickle.dumps([[1, 2]]), "a pickle, which is never loaded"),
        (b"CDF\x01" + GOOD.encode() * 9, "a NetCDF file"),
        (b"<stata_dta><header>" + GOOD.encode(), "a Stata file"),
        (bytes(range(256)), "is neither text"),
        (b"PK\x03\x04" + bytes(99), "damaged"),
        (gzip.compress(GOOD.encode(), mtime=0)[:-9], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_files(read, content, message):
    with pytest.raises(QaopError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"header": 9}, "--header is 9"),
        ({"sheet": "x"}, "--sheet does not apply"),
        ({"delimiter": "ab"}, "one character"),
        ({"encoding": "nonsense"}, "is unknown"),
        ({"encoding": "utf-32"}, "is not utf-32 text"),
        ({"decimal": "comma"}, 'row 2, column 1 .*"1.5" is not a number with a decimal comma'),
        ({"columns": "a,bb"}, 'no column "bb". It has a, b'),
        ({"drop": "2-7"}, "from 1 to 2"),
        ({"drop": "a"}, "Keep more"),
        ({"label": "1-2"}, "--label takes one column"),
    ],
)
def test_options(read, options, message):
    with pytest.raises(QaopError, match=message):
        read(GOOD, **options)


def test_the_decimal_option_settles_an_ambiguous_number(read):
    text = "a;b\n1.234;5\n2.500;6\n"
    assert read(text, decimal="point").values[:, 0].tolist() == [1.234, 2.5]
    assert read(text, decimal="comma").values[:, 0].tolist() == [1234, 2500]


def test_a_transposed_file_is_pointed_at_as_it_lies(read):
    with pytest.raises(QaopError, match=r'column 3, row 4 \("b"\)'):
        read("Title\n\na,1.5,2,7\nb,4,,1\n", transpose=True)


def test_stray_quotes_that_swallow_a_row_are_pointed_out(read, caplog):
    read('a,b,c\n1,2,"x\n3,4,y"\n5,1,z\n')
    assert "rows 2 to 3 are read as one" in caplog.text


@pytest.mark.parametrize(
    ("text", "warning"),
    [("l.5,2\n3,4.5\n5,1\n", "give --header 0"), ("2\n3,1,4\n5,6,2\n", "Skipped row 1")],
)
def test_numbers_that_are_not_taken_for_a_sample_get_a_warning(read, caplog, text, warning):
    assert len(read(text).values) == 2
    assert any(r.levelname == "WARNING" and warning in r.message for r in caplog.records)


def test_a_subtotal_among_the_samples_is_pointed_out(read, caplog):
    read("site,a,b\nx,1,2\ny,3,1\nSubtotal,4,3\nz,5,5\n")
    assert "a total among its samples, in row 4" in caplog.text


def test_paths(tmp_path):
    (tmp_path / "survey.csv").touch()
    for source, message in [
        (tmp_path / "survy.csv", "Did you mean survey.csv"),
        (tmp_path / "iris", "Did you mean example:iris"),
        (tmp_path, "Is a directory"),
        ("example:irs", "Did you mean iris"),
    ]:
        with pytest.raises(QaopError, match=message):
            load_dataset(source)


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_FEATURES", "MAX_CELLS", "MAX_DATA_BYTES"])
def test_limits(read, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(QaopError, match="more than the limit"):
        read(GOOD)


def test_the_size_limit_counts_unpacked_bytes(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DATA_BYTES", 1000)
    with pytest.raises(QaopError, match="more than the limit"):
        read(gzip.compress(GOOD.encode() * 100))
