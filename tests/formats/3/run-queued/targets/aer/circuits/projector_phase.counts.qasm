// QAOP module "projector_phase", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// The phase that stands between two calls of the block encoding.
//   mapping       |b>|s> -> exp(i phi (-1)^(b + s)) |b>|s> on block and flag, with phi = pi/3
//   input         every value of both qubits, with equal amplitudes
//   expected      equal counts: only the other bases show the phases
//   small         the smallest instance that shows the method
//   classical     nothing
//
// Bit order: element 0 of every register is its least significant bit.
//
// projector_phase, compiled for aer (ideal simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
// Qubits at the end, least significant first
//   block         0
//   flag          1

OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
bit[2] c;
U(1.3109194038384, pi/2, -pi/2) q[0];
U(2.0398767790063, pi/2, -pi/2) q[1];
cx q[1], q[0];
U(pi/2, pi/2, pi/2) q[0];
U(1.0471975511966, 0, pi/2) q[1];
cx q[1], q[0];
U(pi/2, 2.8817157306332, 0) q[0];
U(pi/2, -1.1017158745835, -pi/2) q[1];
c[0] = measure q[0];
c[1] = measure q[1];
