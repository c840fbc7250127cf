"""Programs whose gates follow a line, laid on disjoint lines of a device's qubits."""

from collections import defaultdict

from qiskit import QuantumCircuit, transpile


def lines_on(device, length):
    """Disjoint paths of coupled qubits, found greedily."""
    neighbours = defaultdict(set)
    for first, second in (coupler.qubits for coupler in device.couplers):
        neighbours[first].add(second)
        neighbours[second].add(first)
    free, lines = set(neighbours), []

    def paths_from(path):
        if len(path) == length:
            yield path
            return
        for qubit in sorted(neighbours[path[-1]] & free - set(path)):
            yield from paths_from([*path, qubit])

    for start in sorted(neighbours):
        if start in free and (line := next(paths_from([start]), None)):
            lines.append(line)
            free -= set(line)
    return lines


def side_by_side(programs, lines):
    """One routed circuit, for ``Target.spell``. Each program's bits follow the previous one's."""
    circuit = QuantumCircuit(max(map(max, lines)) + 1, sum(one.num_clbits for one in programs))
    first = 0
    for program, line in zip(programs, lines, strict=True):
        routed = transpile(program, basis_gates=["u", "cz"], optimization_level=0)
        circuit.compose(routed, line, range(first, first + program.num_clbits), inplace=True)
        first += program.num_clbits
    return circuit
