import pydoc
import re

import pytest

import qaop_qasm
from tests.support.cli import qaop

NAMES = ("fit", "emit", "estimate", "resources", "run", "sweep")


@pytest.mark.parametrize("name", NAMES)
def test_help_lists_the_keywords_that_the_command_has_as_options(name):
    shown = pydoc.render_doc(getattr(qaop_qasm, name), renderer=pydoc.plaintext)
    listed = set(re.findall(r"^ {8}(\w+)=", shown, re.MULTILINE))
    grouped = qaop(name, "--help").stdout.partition("\nData:")[2]
    flags = {flag.replace("-", "_") for flag in re.findall(r"^  --?([\w-]+) ", grouped, re.M)}
    assert listed - {"labels"} == flags - {"no_normalize"}
    assert "lambda2=0.1: Regulariser λ2." in shown


@pytest.mark.parametrize("name", NAMES)
def test_a_misspelt_keyword_is_refused_before_anything_is_read(name):
    with pytest.raises(TypeError, match="Did you mean lambda2"):
        getattr(qaop_qasm, name)("absent.csv", lamda2=1)


def test_named_arguments_may_be_given_as_keywords_and_a_later_stages_options_may_not():
    assert qaop_qasm.fit(data="example:iris", normalize=False, k=1).beta.shape == (1,)
    with pytest.raises(TypeError, match="'shots'"):
        qaop_qasm.emit("example:iris", shots=10)


@pytest.mark.parametrize("switch", ["standardize", "normalize"])
def test_a_word_for_false_is_not_taken_for_true(switch):
    with pytest.raises(qaop_qasm.QaopError, match=f"{switch} must be True or False"):
        qaop_qasm.fit("example:iris", **{switch: "no"})
    by_word, plain = (qaop_qasm.fit("example:iris", **{switch: on}) for on in ("yes", True))
    assert by_word.beta == pytest.approx(plain.beta)


def test_a_list_of_folders_and_an_empty_list_of_modules_are_pointed_out(caplog):
    with pytest.raises(qaop_qasm.QaopError, match=r"compare\(\*folders\)"):
        qaop_qasm.compare(["a", "b"])
    assert repr(qaop_qasm.emit("example:iris", module=[])) == "<Emission of no programs>"
    assert "nothing is emitted" in caplog.text
