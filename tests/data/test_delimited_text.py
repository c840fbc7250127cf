"""A file as people save it gives what the clean one gives."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.delimited import read_text
from qaop_qasm._data.features import choose_features
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table_structure import structured_table

RNG = np.random.default_rng(3)
FRAME = pd.DataFrame(
    {
        "mass": RNG.normal(4000, 2000, 12).round(1),
        "température": RNG.normal(0, 9, 12).round(2),
        "visits": RNG.integers(500, 3_000_000, 12),
        "ratio": RNG.uniform(1, 3, 12).round(3),
    }
)
NAMED = FRAME.set_axis([f"Site {letter}" for letter in "ABCDEFGHIJKL"])
CLEAN = FRAME.to_csv(index=False)
HEAD, BODY = CLEAN.split("\n", 1)
LINES = CLEAN.splitlines(keepends=True)


def formatted(write, sep=","):
    return FRAME.astype(object).map(write).to_csv(index=False, sep=sep)


def grouped(thousands, mark):
    return lambda value: f"{value:,}".translate({44: thousands, 46: mark})


def saved_by_numpy(**options):
    buffer = io.StringIO()
    np.savetxt(buffer, FRAME, **options)
    return buffer.getvalue()


WITH_NAMES = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    **{f"ends {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n")},
    "DOS end of file": CLEAN + "\x1a",
    **{f"separator {s!r}": CLEAN.replace(",", s) for s in ("\t", ";", "|", " ", ", ", " ; ")},
    "tabs and spaces": "".join(line.replace(",", " ", 1).replace(",", "\t") for line in LINES),
    "uneven tabs": "".join(line.replace(",", "\t" * (1 + i % 2)) for i, line in enumerate(LINES)),
    **{f"decimal comma {s!r}": FRAME.to_csv(index=False, sep=s, decimal=",") for s in ";\t ,"},
    "thousands commas": formatted(grouped(",", ".")),
    "thousands commas, tabs": formatted(grouped(",", "."), "\t"),
    "thousands points": formatted(grouped(".", ","), ";"),
    "thousands spaces": formatted(grouped(" ", ","), ";"),
    "thousands narrow spaces": formatted(grouped("\u202f", ","), ";"),
    "thousands apostrophes": formatted(grouped("'", "."), ";"),
    "typographic minus": CLEAN.replace("-", "−"),
    "accountants' brackets": formatted(lambda v: f"({-v})" if v < 0 else v),
    "Fortran exponents": formatted(lambda v: f"{v:.9E}".replace("E", "D")),
    "currency": formatted(lambda v: f"${v:,}"),
    "units": formatted(lambda v: f"{v} kg"),
    "all quoted": FRAME.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Field survey, spring 2024\n\n" + CLEAN,
    "padded title": "Field survey,,,\n,,,\n" + CLEAN,
    "title over spaces": "Run 5 of 12\n" + CLEAN.replace(",", " "),
    "metadata": "Samples,12\nExported,2024-01-05\nRate,0.5\n" + CLEAN,
    "long preamble": "".join(f"Setting {i}: on\n" for i in range(150)) + CLEAN,
    "comments": '# a "note", with; marks\n% another\n' + CLEAN + "# 1,2,3,4\n",
    "commented sample": HEAD + "\n#1.5,2,3,4\n" + BODY,
    "open quote in a comment": '# sizes,"in inches\n' + CLEAN,
    "group names": "Body,,Site,\n" + CLEAN,
    "units row": HEAD + "\ng,°C,1/day,%\n" + BODY,
    "empty rows and columns": ",,,,,\n" + "".join(f",{line[:-1]},\n" for line in LINES) + ",,,,,\n",
    "separator after data only": HEAD + "\n" + BODY.replace("\n", ",\n"),
    "footnotes": CLEAN + "\nSource: survey, 1998\n(12 rows)\n",
    "total": CLEAN + "Total,1,2,3\n",
    "unlabelled total": CLEAN + ",".join(map(str, FRAME.sum())) + "\n",
    "named total": NAMED.to_csv() + "Total,1,2,3,4\nMean,1,2,3,4\n",
    "joined files": "".join(LINES[:5]) + "\ufeff" + HEAD + "\n" + "".join(LINES[5:]),
    "pandas index": FRAME.to_csv(),
    "pandas index, saved twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "pandas index of a subset": FRAME.set_axis(RNG.permutation(99)[:12]).to_csv(),
    "pandas to_string": FRAME.to_string(),
    "aligned, with spaces in names": NAMED.to_string(),
    "R write.csv": FRAME.set_axis(map(str, range(1, 13))).to_csv(quoting=csv.QUOTE_NONNUMERIC),
    "R write.table": NAMED.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "numpy header": saved_by_numpy(header=HEAD.replace(",", " ")),
    "numpy header, commas": saved_by_numpy(header=HEAD, delimiter=","),
    "Markdown": "".join(
        f"| {line.strip().replace(',', ' | ')} |\n"
        for line in [HEAD, "---,--:,--:,---", *LINES[1:]]
    ),
    "awkward text": FRAME.assign(note='a "b", c;\nd').to_csv(index=False),
    "lists in a field": FRAME.assign(tags="1;2;3;4;5;6;7;8").to_csv(index=False),
    "names that start with #": NAMED.set_axis([f"#{i:x}a" for i in range(12)]).to_csv(
        index_label="#"
    ),
    "optional last field": HEAD + ",note\n" + BODY.replace("\n", ",seen\n", 2),
}
WITHOUT_NAMES = {
    "no header": BODY,
    "no header, decimal commas": BODY.replace(",", ";").replace(".", ","),
    "no header, title": "Field survey\n" + BODY,
    "no header, a title with a comma": "Survey, north, 2nd\n\n" + BODY,
    "no header, spaces and quoted commas": FRAME.assign(note="a, b").to_csv(
        sep=" ", decimal=",", header=False, index=False
    ),
    "no header, spaces and stray semicolons": FRAME.assign(note=["x;y"] * 9 + ["z"] * 3).to_csv(
        sep=" ", header=False, index=False
    ),
    "no header, row names": NAMED.to_csv(header=False),
    "no header, index": FRAME.to_csv(header=False),
    "numpy": saved_by_numpy(),
    "pandas' numbered columns": FRAME.set_axis(range(4), axis=1).to_csv(index=False),
    "pandas' numbered columns and index": FRAME.set_axis(range(4), axis=1).to_csv(),
    "years": NAMED.set_axis([1990, 2000, 2005, 2020], axis=1).to_csv(index_label="site"),
    "doses": NAMED.set_axis([0, 5, 10, 30], axis=1).to_csv(index_label="site"),
    "numbered columns in no order": NAMED.set_axis([17, 3.5, 10, 8], axis=1).to_csv(),
    "quantities": FRAME.set_axis(["400 nm", "450 nm", "520 nm", "600 nm"], axis=1).to_csv(),
    "unquoted spaces in names": "body mass air temperature visits ratio\n" + BODY.replace(",", " "),
}


@pytest.mark.parametrize("form", WITH_NAMES)
def test_forms_with_names(read, form):
    dataset = read(WITH_NAMES[form])
    assert dataset.features == tuple(FRAME)
    assert np.array_equal(dataset.values, FRAME)


@pytest.mark.parametrize("form", WITHOUT_NAMES)
def test_forms_without_names(read, form):
    assert np.array_equal(read(WITHOUT_NAMES[form]).values, FRAME)


@pytest.mark.parametrize(
    "text",
    [
        FRAME.T.to_csv(),
        NAMED.T.to_csv(index_label=False, sep="\t"),
        "Field survey\n\n" + NAMED.T.to_csv(sep=";", decimal=",") + "Source: survey\n",
        FRAME.assign(kind="x").T.to_csv(header=False),
    ],
    ids=["pandas", "R", "title and footnote", "a row of text"],
)
def test_transposed(read, text):
    dataset = read(text, transpose=True)
    assert dataset.features == tuple(FRAME)
    assert np.array_equal(dataset.values, FRAME)


def test_wavelengths_name_the_columns(read):
    frame = pd.DataFrame(RNG.random((5, 9)), columns=np.geomspace(400, 700, 9).round(1))
    assert np.array_equal(read(frame.to_csv(index=False)).values, frame)


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 2, 3], [4, 5, 6], [7, 8, 10]],
        [[0, 1], [1, 1], [1, 0]],
        [[1, 2, 3], [2.5, 1, 7], [3, 0.5, 2]],
        [[1, 2], [2.5, 1], [3, 0.5]],
        [[1, 2, 3, 4, 5], [9, 1, 4, 4, 2], [3, 8, 1, 0, 2]],
    ],
)
def test_a_first_sample_that_counts_upwards_is_kept(read, rows):
    assert read("\n".join(",".join(map(str, row)) for row in rows)).values.tolist() == rows


@pytest.mark.parametrize("first", ["x,0,1,2", "x,1990,2000,2010", ",10,20,30"])
def test_a_sample_below_a_header_is_never_taken_for_one(read, first):
    dataset = read(f"site,a,b,c\n{first}\ny,0.5,3.5,1.5\nz,2.5,1.5,4.5\n")
    assert (dataset.features, len(dataset.values)) == (("a", "b", "c"), 3)


def test_a_first_row_that_may_be_either_is_pointed_out(read, caplog):
    text = "0,1,2\n5,3,9\n2,8,1\n"
    assert len(read(text).values) == 3
    assert "give --header 1" in caplog.text
    assert read(text, header=1).features == ("0", "1", "2")


def test_a_line_of_counts_is_passed_over_on_request(read):
    with pytest.raises(QaopError, match="0 for none"):
        read("12,4,survey\n" + BODY)
    assert np.array_equal(read("12,4,survey\n" + BODY, header=0).values, FRAME)


def test_another_code_page_is_pointed_out(read, caplog):
    content = CLEAN.replace("température", "масса").encode("cp1251")
    assert np.array_equal(read(content).values, FRAME)
    assert "--encoding" in caplog.text
    assert read(content, encoding="cp1251").features[1] == "масса"


def test_the_account_names_all_that_was_passed_over(read, caplog):
    read(
        "Survey\n" + NAMED.assign(day="2024-01-05").to_csv(index_label="site") + "Total,1,2,3,4,\n"
    )
    assert caplog.messages == [
        'Skipped rows 1, 15 (not a sample): "Survey".',
        'Left out "site": text. If it holds classes, name it with --label.',
        'Left out "day": dates.',
        "Read data.csv (comma-separated, header in row 2): 12 rows, 4 features "
        "(mass, température, visits, ratio).",
    ]


def features_of(text, **options):
    options = DataOptions(**options)
    return choose_features(
        structured_table(read_text("f", text.split("\n"), options), options), options, None
    )


@settings(max_examples=250)
@given(
    seed=st.integers(0, 2**32),
    shape=st.tuples(st.integers(3, 15), st.integers(2, 6)),
    sep=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    title=st.sampled_from(["", "Survey\n", "# note, this\n", "Survey of 2024\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    footer=st.sampled_from(["", "\n\n", "End\n"]),
    switches=st.tuples(*[st.booleans()] * 3),
)
def test_forms_in_combination(seed, shape, sep, decimal, title, quoting, footer, switches):
    header, index, text = switches
    rng = np.random.default_rng(seed)
    values = rng.normal(0, 10.0 ** rng.integers(4, size=shape[1]), shape).round(2)
    frame = pd.DataFrame(values, columns=[f"x{i}" for i in range(shape[1])])
    if text:
        frame.insert(
            int(rng.integers(shape[1])), "kind", rng.choice(["a b", "c, d", "e"], shape[0])
        )
    saved = frame.to_csv(
        sep=sep, decimal=decimal, quoting=quoting, header=header, index=index and header
    )
    assert np.array_equal(features_of(title + saved + footer).values, values)


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from([*'\n\n\n,,,;\t "#|-', "1", "2.5", "0", "a", "NA", "inf", "Total"])),
    st.sampled_from([None, 0, 1, 2]),
    st.booleans(),
)
def test_no_text_gives_a_traceback(pieces, header, transpose):
    try:
        values = features_of("".join(pieces), header=header, transpose=transpose).values
    except QaopError as error:
        assert "\n" not in str(error)
    else:
        assert not np.isinf(values).any()
