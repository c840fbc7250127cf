// QAOP module "qram", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// The angle lookup U_i of the state preparation (section IV.A), built from gates.
//   mapping       |address>|0> -> |address>|table[address]>
//   input         address, with each of these 4 cases equally likely
//   expected      address -> omega
//                 0 -> 1    1 -> 4    2 -> 3    3 -> 0
//   small         the smallest instance that shows the method
//   classical     the table: the last qubit's angles for A(0), in eighths of a turn
//
// Bit order: element 0 of every register is its least significant bit.
//
// qram, compiled for aer (ideal simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
// Qubits at the end, least significant first
//   address       0, 1
//   omega         2, 3, 4

// Measured with bit 0 in Y, bit 2 in X, bit 3 in Y.
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
bit[5] c;
U(pi/2, 0, pi) q[2];
U(pi/2, -pi, -pi) q[3];
U(pi/2, -1.7177823741672, -pi) q[4];
cx q[4], q[3];
U(pi/2, 0, 0) q[3];
cx q[3], q[0];
U(0, 0, -pi) q[0];
U(pi/4, pi/2, -pi/2) q[3];
cx q[3], q[1];
U(pi/4, -pi/2, pi/2) q[3];
cx q[3], q[0];
U(pi/4, -pi/2, -pi/2) q[0];
U(pi/4, pi/2, pi/2) q[3];
cx q[3], q[1];
cx q[0], q[1];
U(pi/4, pi/2, -pi/2) q[0];
U(pi/4, -pi/2, pi/2) q[1];
cx q[0], q[1];
cx q[2], q[0];
U(0, 0, -pi) q[2];
U(pi/2, pi/4, -pi) q[3];
U(0, 0, -1.4238102794226) q[4];
cx q[4], q[3];
cx q[3], q[1];
U(pi/2, 0, -pi) q[1];
U(pi/2, pi/2, -pi/2) q[3];
cx q[4], q[0];
U(pi/2, pi/2, -pi/2) q[0];
U(pi/2, 0, pi) q[4];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
