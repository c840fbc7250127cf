"""Long simulations report their work in pieces and obey Ctrl-C; large ones are refused at once."""

import re
import signal
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import display, unreported, working
from qaop_qasm._cli import terminal
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._simulation import aer_shots
from tests.support.ibm_programs import branching, distance, ideal, lopsided, text_for
from tests.support.side_by_side import side_by_side

BACKENDS = "qaop_qasm.backends"


def largest_silent_share(work):
    """Of the best bar that the work shows, the largest share that is reported in one piece."""
    bars = []

    @contextmanager
    def record(description, total):
        pieces = []
        yield lambda amount=1: pieces.append(amount)
        if total:
            assert sum(pieces) == total, description
            bars.append(max(pieces) / total)

    token = display.set(record)
    try:
        work()
    finally:
        display.reset(token)
    return min(bars, default=1)


def on_a_line(target, program):
    return target.spell(side_by_side([program], [range(program.num_qubits)]))


@pytest.mark.parametrize("name", ["ibm:fake_kingston", "aer", "braket:local", "sparse"])
def test_one_exact_simulation_reports_its_work_as_it_goes(name, monkeypatch):
    for module in ("_simulation.state_vector", "_braket.local"):
        monkeypatch.setattr(f"{BACKENDS}.{module}._AMPLITUDE_UPDATES_AT_ONCE", 2**8)
    target, program = open_target(name), lopsided(4, layers=8)
    text = on_a_line(target, program)
    assert largest_silent_share(lambda: target.sample([text], 10, 0)) < 0.3
    tolerance = 0.2 if "fake" in name else 1e-10
    assert distance(target.probabilities([text])[0], ideal(program)) < tolerance


@pytest.mark.parametrize(
    "link",
    ["h q[0]; c[{0}] = measure q[0];", "cry(0.4) q[0], q[{0}]; h q[0];"],
    ids=["branches", "traced out"],
)
def test_sparse_reports_its_work_on_a_long_chain(link, monkeypatch):
    monkeypatch.setattr(f"{BACKENDS}._sparse.sampler._MOST_EXACT_AMPLITUDES", 16)
    body = "".join(map(link.format, range(1, 20)))
    text = f"OPENQASM 3.0; qubit[20] q; bit[20] c; {body} c[0] = measure q[0];"
    shown = []

    @contextmanager
    def record(description, total):
        pieces = []
        yield lambda amount=1: pieces.append(amount)
        shown.append((total, sum(pieces), len(pieces)))

    token = display.set(record)
    open_target("sparse").sample([text], 10, 0)
    display.reset(token)
    total, done, pieces = shown[-1]
    assert total == done and pieces > 20


@pytest.mark.parametrize("name", ["aer", "ibm:fake_kingston", "the user's own"])
def test_shots_are_reported_as_they_are_done(name, monkeypatch):
    monkeypatch.setattr(aer_shots, "_MOST_GROWTH", 2)
    if name == "the user's own":
        target = open_target(AerSimulator.from_backend(FakeManilaV2(), method="statevector"))
    else:
        target = open_target(name)
    text = text_for(target, branching()[0])
    assert largest_silent_share(lambda: target.sample([text], 20, 0)) < 0.5


@pytest.mark.parametrize("method", ["statevector", "automatic"])
@pytest.mark.parametrize("errors", ["gates", "readout"])
@pytest.mark.parametrize("shots", [16, 200])
def test_divided_shots_give_the_counts_of_one_job(method, errors, shots):
    noise, circuit = NoiseModel(), lopsided(4)
    noise.add_all_qubit_readout_error(ReadoutError([[0.9, 0.1], [0.2, 0.8]]))
    if errors == "gates":
        noise.add_all_qubit_quantum_error(depolarizing_error(0.1, 2), "cx")
    simulator = AerSimulator(method=method, noise_model=noise)
    seed = int(np.random.default_rng(0).integers(2**62))
    whole = simulator.run(circuit, shots=shots, seed_simulator=seed).result().get_counts()
    random = np.random.default_rng(0)
    assert aer_shots.aer_counts(simulator, circuit, shots, random, unreported) == whole


def test_ctrl_c_ends_a_shot_that_never_would():
    aer, circuit = open_target("aer"), QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.measure(0, 0)
    text, before = aer.spell(circuit), set(psutil.Process().children())
    main = threading.get_ident()

    def interrupt_once_it_runs():
        while set(psutil.Process().children()) <= before:
            time.sleep(0.05)
        time.sleep(0.2)
        signal.pthread_kill(main, signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_it_runs, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            aer.sample([text], 1, 0)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert not psutil.wait_procs(set(psutil.Process().children()) - before, timeout=60)[1]


def test_a_log_is_told_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0.01)
    with terminal.reporting(), working("Sampling", 1000) as advance:
        advance(250)
        shown = ""
        for _ in range(500):
            time.sleep(0.02)
            if "left" in (shown := shown + capsys.readouterr().err):
                break
    assert re.search(r"Sampling \.\.\. 25%, about \d+ s left", shown)


def leave_free(monkeypatch, mebibytes):
    monkeypatch.setattr(
        psutil, "virtual_memory", lambda: SimpleNamespace(available=mebibytes << 20)
    )
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=0))


def entangled(width):
    circuit = QuantumCircuit(width, width)
    for _ in range(width):
        circuit.cz(range(width - 1), range(1, width))
    circuit.measure(range(width), range(width))
    return circuit


@pytest.mark.parametrize(
    ("name", "width", "needs"),
    [("aer", 21, "0.09"), ("braket:local", 21, "0.11"), ("ibm:fake_kingston", 12, "0.25")],
)
def test_a_simulation_that_cannot_fit_says_what_it_needs(name, width, needs, monkeypatch):
    leave_free(monkeypatch, 40)
    target = open_target(name)
    with pytest.raises(QaopError, match=f"needs {needs} GiB more memory, and 0.04 GiB is free"):
        target.sample([on_a_line(target, entangled(width))], 1, 0)


def test_a_simulation_that_just_fits_runs(monkeypatch):
    aer, circuit = open_target("aer"), QuantumCircuit(20, 20)
    circuit.measure(range(20), range(20))
    leave_free(monkeypatch, 47)
    with pytest.raises(QaopError, match="more memory"):
        aer.sample([aer.spell(circuit)], 1, 0)
    leave_free(monkeypatch, 48)
    assert aer.sample([aer.spell(circuit)], 1, 0) == [{"0" * 20: 1}]


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="needs ulimit -v")
def test_shot_by_shot_sampling_heeds_a_limit_on_the_process(monkeypatch):
    aer, circuit = open_target("aer"), QuantumCircuit(23, 23)
    circuit.measure(range(23), range(23))
    with circuit.if_test((0, 1)):
        circuit.x(0)
    limit = psutil.Process().memory_info().vms + 2**25
    monkeypatch.setattr(psutil.Process, "rlimit", lambda *_: (limit, limit))
    with pytest.raises(QaopError, match=r"needs 0\.12 GiB"):
        aer.sample([aer.spell(circuit)], 1, 0)
