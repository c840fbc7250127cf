// The control circuit of a QAOP iteration. Only the flag's rotation differs: it is reversed about
// its mean angle, so beta should move the opposite way.
//
// iteration, compiled for aer (ideal simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
// Qubits at the end, least significant first
//   feature       0, 1
//   component     2
//   eigenvalue    3
//   flags         4

OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
bit[5] c;
U(pi/2, 0, pi) q[0];
U(1.0879579221828, 0, 0) q[1];
cx q[0], q[2];
U(1.449683323623, 0, 0) q[0];
cx q[1], q[0];
U(0.6249436896888, -pi, -pi) q[0];
U(-5.5288710671375, 0, 0) q[1];
cx q[1], q[0];
U(2.4290222564025, -pi, 0) q[0];
U(-1.5478634731486, 0, 0) q[1];
U(0, 0, -pi) q[2];
U(pi/2, -pi/2, pi/2) q[3];
cx q[3], q[2];
U(0, 0, -pi) q[2];
U(pi/2, pi/2, 0) q[3];
U(0.9423179934249, 0, 0) q[4];
cx q[4], q[3];
U(pi/2, 0, pi/2) q[3];
cx q[3], q[2];
U(pi/2, 0, -pi) q[2];
U(pi/2, pi/2, -pi/2) q[3];
U(2.1992746601648, 0, -pi) q[4];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
