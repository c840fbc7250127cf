"""Shots from Aer, with progress and a prompt answer to Ctrl-C.

Aer holds Python's interpreter until a job is done. So it gets short jobs, and a job that cannot be
made short runs in a process of its own, which Ctrl-C kills.
"""

import math
import os
import pickle
import subprocess
import sys
from collections import Counter
from collections.abc import Callable

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.result import Result

from qaop_qasm._base.errors import QaopError
from qaop_qasm.protocol import Counts

from .._flat import all_steps, labels_of

_JOB_SECONDS = 0.5
# Starting a process and importing Aer takes about a second.
_PROCESS_SECONDS = 10.0
# A cautious guess, for use until a job has been timed.
_SECONDS_PER_AMPLITUDE_UPDATE = 1e-8
_MOST_GROWTH = 30
_CHILD = (
    "import pickle, sys; simulator, circuit, options = pickle.load(sys.stdin.buffer); "
    "pickle.dump(simulator.run(circuit, **options).result(), sys.stdout.buffer)"
)


def aer_counts(
    simulator: BackendV2,
    circuit: QuantumCircuit,
    shots: int,
    random: np.random.Generator,
    advance: Callable[[int], None],
) -> Counts:
    """The counts that one job would give. ``advance`` is told of the shots as they are done."""
    # Aer gives shot i the seed plus i. So jobs can continue one another's shots exactly, and seeds
    # that lie close together would share their shots.
    seed = int(random.integers(2**62))
    amplitudes, names = 2 ** len(labels_of(circuit)), [step.name for step, _ in all_steps(circuit)]
    shot_seconds = len(names) * amplitudes * _SECONDS_PER_AMPLITUDE_UPDATE
    if "while_loop" in names:  # It may never end.
        shot_seconds = math.inf
    method = getattr(simulator.options, "method", None)
    # Left to itself, Aer takes a density matrix where there are more shots than amplitudes.
    is_divisible = method == "statevector" or (method == "automatic" and shots <= amplitudes)
    counts: Counter[str] = Counter()
    done, size = 0, 1 if is_divisible else shots
    evolutions = min(size, amplitudes)
    while done < shots:
        is_long = evolutions * shot_seconds > 2 * _JOB_SECONDS
        result = _run(simulator, circuit, size, seed + done, in_new_process=is_long)
        if size < shots and not done and _evolves_once(simulator, result):
            size, evolutions = shots, 1
            continue
        counts.update(result.data().get("counts", {"0x0": size}))
        done += size
        advance(size)
        if done < shots:
            shot_seconds = max(result.results[0].time_taken / size, 1e-9)
            seconds = _JOB_SECONDS if shot_seconds < 2 * _JOB_SECONDS else _PROCESS_SECONDS
            size = min(math.ceil(seconds / shot_seconds), _MOST_GROWTH * size, shots - done)
            evolutions = size
    return dict(sorted((f"{int(key, 16):0{circuit.num_clbits}b}", n) for key, n in counts.items()))


def _evolves_once(simulator: BackendV2, result: Result) -> bool:
    """Whether Aer draws every shot from one final state, with one stream of random numbers."""
    noise = simulator.options.noise_model
    has_noisy_gates = noise is not None and set(noise.noise_instructions) - {"measure"}
    return bool(result.results[0].metadata.get("measure_sampling")) and not has_noisy_gates


def _run(
    simulator: BackendV2, circuit: QuantumCircuit, shots: int, seed: int, *, in_new_process: bool
) -> Result:
    options = {"shots": shots, "seed_simulator": seed}
    # A new process could not import a class that the user's script defines.
    if in_new_process and type(simulator).__module__.startswith("qiskit"):
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD],
            input=pickle.dumps((simulator, circuit, options)),
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            check=False,
        )
        if child.returncode:
            lines = child.stderr.decode(errors="replace").strip().splitlines()
            cause = lines[-1] if lines else "its process was killed, perhaps for lack of memory."
            raise QaopError(f"Aer could not simulate the program: {cause}")
        result = pickle.loads(child.stdout)
    else:
        result = simulator.run(circuit, **options).result()
    if not result.success:
        raise QaopError(f"Aer could not simulate the program: {' '.join(result.status.split())}")
    return result
