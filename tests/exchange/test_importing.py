"""What an import stores, what it refuses, and how it finds the order of the bits."""

import json
from collections import Counter

import pytest

import qaop_qasm
from qaop_qasm._base.files import sha256
from qaop_qasm._exchange.bit_order import found_order
from qaop_qasm._exchange.reading import sources
from tests.support.machines import as_strings, saved, stored_counts
from tests.support.runs import fail_writes, files_in, json_of, read_run, refused, succeeded

RIGHT = ("--bit-order", "bit0-right")


@pytest.fixture
def bring(folder, tmp_path):
    """Saves a value as a file, and imports it."""

    def bring(value, *flags, name="results.json", by=succeeded):
        return by("import", folder, saved(tmp_path / name, value), *flags)

    return bring


def unlocked(folder):
    return {name: content for name, content in files_in(folder).items() if "lock" not in name}


@pytest.mark.parametrize(
    "spelled",
    [
        lambda bits: bits,
        lambda bits: bits[::-1],
        lambda bits: str(int(bits, 2)),
        lambda bits: str(int(bits[::-1], 2)),  # Cirq's histogram.
        lambda bits: hex(int(bits, 2)),
        lambda bits: str(tuple(map(int, bits[::-1]))),  # pytket's keys.
        lambda bits: f"{bits[:2]} {bits[2:]}",
    ],
)
def test_the_order_is_found_however_outcomes_are_written(bring, folder, counts, expected, spelled):
    bring({name: {spelled(k): n for k, n in own.items()} for name, own in counts.items()})
    assert stored_counts(folder) == expected


@pytest.mark.parametrize(("order", "step"), [("bit0-left", 1), ("bit0-right", -1)])
def test_without_the_known_answer_the_order_must_be_given(
    bring, folder, results, expected, order, step
):
    bare = {name: own for name, own in as_strings(results, step).items() if name in expected}
    assert "--bit-order" in bring(bare, by=refused)
    bring(bare, "--bit-order", order)
    assert stored_counts(folder) == expected


def test_a_stated_order_cannot_overrule_the_known_answer(bring, counts):
    assert "shows bit0-right" in bring(counts, "--bit-order", "bit0-left", by=refused)


@pytest.mark.parametrize(
    ("seen", "order"),
    [
        ({"001": 20}, "bit0-right"),
        ({"001": 19}, None),
        ({"100": 120, "000": 50, "001": 30}, "bit0-left"),
        ({"001": 20_000, "100": 10_000}, "bit0-right"),
        ({"001": 19_999, "100": 10_000}, None),
        ({"001": 90, "000": 110}, None),
        ({"110": 200}, None),
    ],
)
def test_the_known_answer_must_be_conclusive(seen, order):
    assert found_order(seen) == order


def test_parts_add_up_and_status_names_what_is_missing(bring, folder, results, expected):
    reversed_ = as_strings(results, 1)
    first = {name: reversed_.pop(name) for name in list(reversed_) if name != "control"}
    bring(first)
    assert "No counts yet of control." in succeeded("status", folder).stdout
    status = json_of("fetch", folder, "--wait")
    assert (status["finished"], status["targets"][0]["state"]) == (False, "waiting")
    assert json_of("compare", folder)["results"][0]["state"] == "waiting"
    bring(reversed_["control"], name="control.json")  # Its order is known from the first part.
    assert stored_counts(folder) == expected
    assert json_of("status", folder)["finished"]


def test_the_same_counts_are_counted_once_however_they_are_saved(bring, folder, counts, expected):
    bring({name: counts[name] for name in list(counts)[:5]})
    bring(counts, name="grown.json")
    before = unlocked(folder)
    assert "counted once" in bring(counts, name="copy.json").stderr
    assert "counted once" in bring(json.dumps(counts, indent=1), name="resaved.json").stderr
    assert (stored_counts(folder), unlocked(folder)) == (expected, before)


def test_a_second_run_adds_its_shots_even_where_the_outcome_is_certain(bring, folder, counts):
    bring(counts)
    more = {"counts": {"10000": 7, "10001": 3}, "calibration-0": counts["calibration-0"]}
    assert "counts (1,010 for 1,000)" in bring(more, name="more.json").stderr
    stored = stored_counts(folder)
    assert stored["counts"] == Counter(counts["counts"]) + Counter(more["counts"])
    assert stored["calibration-0"].total() == 2000


def test_a_wrong_import_can_be_replaced(bring, folder, expected):
    bring(expected, "--bit-order", "bit0-left")
    assert "--replace" in bring(expected, *RIGHT, by=refused)
    bring(expected, *RIGHT, "--replace")
    assert stored_counts(folder) == expected


def test_compare_repeats_a_conflict_of_bit_orders_until_it_is_mended(bring, folder, counts):
    known = {"bit-order": counts.pop("bit-order")}
    bring(counts, "--bit-order", "bit0-left", name="first.json")
    bring(known, name="second.json")
    shown = " ".join(succeeded("compare", folder).stdout.split())
    assert "first.json was read as bit0-left, but second.json shows bit0-right." in shown
    assert "That suggests" not in shown
    bring(counts | known, "--replace")
    assert "was read as" not in succeeded("compare", folder).stdout


def test_originals_are_kept_and_their_digests_can_be_read(bring, folder, counts, tmp_path):
    bring({name: counts.pop(name) for name in ("bit-order", "calibration-0")}, name="first.json")
    bring(counts)
    original = (tmp_path / "results.json").read_bytes()
    assert (folder / "targets/imported-lab/raw/2/results.json").read_bytes() == original
    assert read_run(folder).results[0].imported == {sha256(original): "results.json"}


def test_unnamed_results_in_parts_need_their_circuits(bring, folder, counts, expected):
    listed = list(counts.values())
    assert "with --circuits" in bring(listed[:3], by=refused)
    assert "lists 2 circuits for 3" in bring(listed[:3], "--circuits", "1-2", by=refused)
    bring(listed[:3], "--circuits", "1,counts,control")
    bring(listed[3:], "--circuits", f"4-{len(listed)}")
    assert stored_counts(folder) == expected


def test_unnamed_results_may_lack_the_known_answer_but_no_other(bring, folder, counts, expected):
    assert "with --circuits" in bring(list(counts.values())[:-1], *RIGHT, by=refused)
    bring(list(expected.values()), *RIGHT)
    assert stored_counts(folder) == expected


def test_percentages_are_no_counts(bring):
    table = "state,probability (%)\n00011,25\n10000,75\n"
    assert "probabilities without shots" in bring(table, *RIGHT, name="control.csv", by=refused)


def test_a_folder_with_a_json_or_csv_for_each_circuit(folder, counts, expected, tmp_path):
    for number, (name, own) in enumerate(counts.items(), 1):
        if number % 2:
            saved(tmp_path / "back" / f"{number:02}-{name}.json", own)
        else:
            rows = "".join(f"{bits},{n}\n" for bits, n in own.items())
            saved(tmp_path / "back" / f"{name}.csv", f"bitstring,count\n{rows}")
    succeeded("import", folder, tmp_path / "back")
    assert stored_counts(folder) == expected
    qaop_qasm.Run(folder).import_counts(sorted((tmp_path / "back").iterdir()), replace=True)
    assert stored_counts(folder) == expected


@pytest.mark.parametrize(
    "text",
    [
        "00011,1200\n10000,5\n",
        '\ufeffRun 7\r\n\r\nOutcome;Shots\r\n\'00011;1 200\r\n"10000";5,0\r\nTotal;1205\r\n',
        "count\tstate\n1200\t|00011>\n5\t|10000>\n",
        ",circuit,bits,count\n0,control,00011,1200\n1,control,10000,5\n",
        '{"shots": 1205, "probabilities": {"00011": 0.9959, "10000": 0.0041}}',
        '{"name": "control", "shots": 1205, "counts": {"00011": 1200.0, "10000": "5"}}',
    ],
)
def test_a_file_as_people_save_it(bring, folder, text):
    bring(text, *RIGHT, name="control.txt")
    assert stored_counts(folder) == {"control": {"00011": 1200, "10000": 5}}


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({"control": {"0011": 5}}, "width 4"),
        ({"control": {"000011": 5}}, "width 6"),
        ({"contrl": {"00011": 5}}, "Did you mean control?"),
        ({"control": {"00011": -5, "00001": 9}}, "negative"),
        ({"control": {"00011": 0.25, "00001": 0.75}}, "probabilities without shots"),
        ({"control": {"00011": 1.0}}, "probabilities without shots"),
        ({"control": {"00011": 2.5, "00001": 9}}, "not a whole number"),
        ({"control": {"00011": True}}, "where a number belongs"),
        ({"control": {"00011": 10**7, "00001": 1}}, "limit of 10,000,000 shots"),
        ({"control": {"0002x": 5, "00001": 1}}, "0s and 1s"),
        ({"control": {"00011": 0}}, "no shots"),
        ({"control": {}}, "no counts"),
        ({"bit-order": {"010": 200}}, "list qubits"),
        ('{"control": {"00011": 5, "00011": 6}}', "twice"),
        ('{"control": {"00011": NaN}}', "where a number belongs"),
        ('{"control": {"00011": 5', "not valid JSON"),
        ('{"__type__": "PrimitiveResult", "__value__": 1}', "cannot be decoded"),
        ("[" * 100_000, "not valid JSON"),
        ("", "empty"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_refused_and_nothing_is_stored(folder, counts, value, cause, tmp_path):
    before = unlocked(folder)
    good = saved(tmp_path / "good.json", {"counts": counts["counts"]})
    flags = () if "bit-order" in value else RIGHT
    assert cause in refused("import", folder, good, saved(tmp_path / "bad.json", value), *flags)
    assert unlocked(folder) == before


def test_a_file_past_the_limit_is_refused(bring, counts, monkeypatch):
    size = len(json.dumps(counts))
    monkeypatch.setattr(sources, "MAX_COUNTS_BYTES", size - 1)
    assert "over the limit" in bring(counts, by=refused)
    monkeypatch.setattr(sources, "MAX_COUNTS_BYTES", size)
    bring(counts)


def test_a_full_disk_stores_nothing(bring, folder, counts, expected, monkeypatch):
    before = unlocked(folder)
    with monkeypatch.context() as patch:
        fail_writes(patch, lambda path, _: path.endswith("imports.json"))
        assert "No space" in bring(counts, by=refused)
    assert unlocked(folder) == before
    bring(counts)
    assert stored_counts(folder) == expected


def test_only_an_export_takes_counts(program, tmp_path):
    run = qaop_qasm.run(program, "aer", tmp_path / "run", shots=10)
    with pytest.raises(qaop_qasm.QaopError, match="qaop export"):
        run.import_counts({"counts": {"011": 10}}, bit_order="bit0-right")
