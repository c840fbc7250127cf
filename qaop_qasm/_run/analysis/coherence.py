"""The coherence between the components, as a share of the answer's.

Where the answer is nearly a product state, a mixture of its components beats doing nothing too.
This is what tells the two apart.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.fidelity import estimate_fidelity
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.paulis import basis_of, walsh
from qaop_qasm._run.design.reference import state_bits
from qaop_qasm._run.design.setting import StateSetting

_UNSEEN = 1e-12


def estimate_coherence(
    scores: Scores, settings: Sequence[StateSetting], tallies: Sequence[Tally], bits: Roles
) -> Interval:
    """The fidelity's terms with an X or Y on the component: 1 in the answer, and 0 if dephased."""
    if (scaled := coherence_scores(scores, settings, bits)) is None:
        return Interval(1.0, 0.0, 2.0)
    found = estimate_fidelity(scaled, tallies)
    return Interval.around(found.estimate.value, found.margin)


def coherence_scores(
    scores: Scores, settings: Sequence[StateSetting], bits: Roles
) -> Scores | None:
    """None where these settings see no coherence even in the answer."""
    size, component = scores.total.shape[1], -1 << len(bits["feature"])
    turned = np.array([basis_of(each, state_bits(bits)).turned & component for each in settings])
    is_coherent = np.arange(size) & turned[:, None] != 0
    part = walsh(walsh(scores.total) * is_coherent) / size
    in_answer = float((part * scores.ideal).sum())
    if in_answer < _UNSEEN:
        return None
    # Both ends of the scale hold for these very settings, so their drawing adds no variance.
    return replace(scores, total=part / in_answer, draws=np.zeros_like(scores.draws))
