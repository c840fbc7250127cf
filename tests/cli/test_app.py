import re

import pytest

from qaop_qasm._base.version import VERSION
from qaop_qasm._cli.app import COMMANDS
from tests.support.cli import qaop, qaop_process


def test_the_version_through_python_dash_m():
    assert qaop_process("--version").stdout == f"qaop-qasm {VERSION}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example_and_no_colour(command):
    done = qaop(command, "--help")
    assert done.returncode == 0
    assert f"qaop {command}" in done.stdout.partition("Example")[2]
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize("command", [*COMMANDS, "targets snapshot"])
def test_no_help_shows_a_type_in_place_of_a_value(command):
    assert not re.search("<.*>", qaop(*command.split(), "--help").stdout)


def test_the_list_of_commands_cuts_no_summary_off():
    commands = qaop("--help").stdout.partition("Commands:")[2]
    assert "noise model." in " ".join(commands.split())
    assert "..." not in commands


def test_the_options_of_a_run_stand_under_their_topics():
    _, *parts = re.split(r"^(\w+):$", qaop("run", "--help").stdout, flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    expected = {
        "Arguments": "DATA|DIR|FILE.qasm",
        "Options": "--target TARGET",
        "Data": "--missing refuse|drop|mean",
        "Algorithm": "--iterations N|best",
        "Circuit": "--gap LOW,HIGH",
        "Shots": "--shots N|auto|budget",
        "Spending": "--max-cost DOLLARS",
        "Waiting": "--timeout SECONDS",
        "Device": "--twirling",
    }
    assert list(sections) == list(expected)
    assert all(f"\n  {term}  " in sections[topic] for topic, term in expected.items())
    assert "--yes" in sections["Spending"]


@pytest.mark.parametrize(
    "words", [["emitt"], ["emit"], ["fit", "example:iris", "-k", "two"], ["fit", "absent.csv"]]
)
def test_a_mistake_is_one_line_and_status_2(words):
    done = qaop(*words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        (["emit", "--checked-readout"], "It belongs to qaop estimate, run, export and sweep."),
        (["run", "--html"], "It belongs to qaop compare."),
        (["targets", "snapshot", "--html"], "It belongs to qaop compare."),
        (["run", "--nonsense"], "See --help."),
        (["run", "--shots"], "See --help."),
        (["fit", "--json=1"], "See --help."),
    ],
)
def test_an_option_of_another_command_is_traced_to_it(words, ending):
    assert qaop(*words).stderr.endswith(f"{ending}\n")


def test_the_shell_completes_commands():
    asked = {"_QAOP_COMPLETE": "complete_bash", "COMP_WORDS": "qaop com", "COMP_CWORD": "1"}
    assert qaop_process(env=asked).stdout.split() == ["compare"]


@pytest.mark.parametrize("command", ["run", "estimate"])
def test_an_unknown_module_is_refused_with_a_suggestion(command, tmp_path):
    output = ("-o", tmp_path / "run") if command == "run" else ()
    done = qaop(command, "example:iris", "--module", "qtf", "--target", "aer", *output)
    assert done.returncode == 2
    assert "Error: There is no module 'qtf'. Did you mean qft?" in done.stderr
    assert not (tmp_path / "run").exists()
