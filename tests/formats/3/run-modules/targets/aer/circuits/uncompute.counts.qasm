// QAOP module "uncompute", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// The uncomputation that ends an iteration (section III.B, step 4).
//   mapping       |u_j>|sigma_j^2>|beta_j^2>|theta_j> -> |u_j>|0>|0>|0>
//   input         one more iteration, up to and with the rotation of the flag, on equal parts of the
//                 top two eigenvectors; one qubit holds |u_j> as |j>
//   register C    1 bit, read as 0.348536 + 0.651464 m (scale 0.767503)
//   register B    1 bit, read as 0.256861 + 0.486278 m (scale 1.02822)
//   angle         theta / 2 = arcsin(rho y), looked up in a table, where the full-size module
//                 calculates it in qubits
//   expected      sigma = beta = theta = 0 in every shot
//   small         the smallest instance that shows the method
//   classical     the eigenvalues, the registers' steps, rho, and the table of angles
//
// Bit order: element 0 of every register is its least significant bit.
//
// uncompute, compiled for aer (ideal simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
// Qubits at the end, least significant first
//   feature       0
//   sigma         1
//   beta          2
//   theta         3, 4
//   flag          5

OPENQASM 3.0;
include "stdgates.inc";
qubit[6] q;
bit[6] c;
U(pi/2, pi/2, pi/2) q[0];
U(pi/2, -pi/2, 0) q[1];
cx q[1], q[0];
U(pi, 0, 0) q[0];
U(pi, 0.5040185628252, -1.0667777639697) q[1];
U(pi/2, 0.6845062553484, -pi) q[2];
cx q[2], q[0];
U(pi/2, -pi/2, -pi) q[0];
U(0, 0, -0.6845062553484) q[2];
U(pi/2, -pi, pi/2) q[3];
cx q[4], q[1];
U(0, 0, -pi) q[1];
U(pi/4, pi/2, -pi/2) q[4];
cx q[4], q[2];
U(pi/4, -pi/2, pi/2) q[4];
cx q[4], q[1];
U(pi/4, -pi/2, -pi/2) q[1];
U(pi/4, pi/2, pi/2) q[4];
cx q[4], q[2];
cx q[1], q[2];
U(pi/4, pi/2, -pi/2) q[1];
U(pi/4, -pi/2, pi/2) q[2];
cx q[1], q[2];
U(pi/2, 0, pi) q[1];
U(pi/2, 0, -pi) q[2];
U(pi/2, -3*pi/4, -pi) q[4];
U(pi, 3*pi/4, pi/4) q[5];
cx q[5], q[3];
U(pi/2, pi/2, pi/2) q[3];
U(0.5, 0, pi/2) q[5];
cx q[5], q[3];
U(pi/2, -pi, 0) q[3];
U(3.0707963267949, -pi, 0) q[5];
cx q[5], q[4];
U(1.0, 0, 0) q[5];
cx q[5], q[4];
U(pi/2, 0, -pi) q[4];
barrier q[0], q[1], q[2], q[3], q[4];
U(pi/2, 0, -pi) q[0];
U(pi/2, 0, -pi) q[1];
U(pi/2, 0, -pi) q[2];
U(pi, 0, pi) q[3];
cx q[4], q[1];
U(pi, -2.0103444360594, -2.0103444360594) q[1];
U(3*pi/4, -pi/2, pi/2) q[4];
cx q[4], q[2];
U(pi/4, -pi/2, pi/2) q[4];
cx q[4], q[1];
U(0.4360617277565, pi/2, -pi/2) q[1];
U(pi/4, pi/2, pi/2) q[4];
cx q[4], q[2];
U(pi/2, -pi/2, pi/2) q[2];
cx q[1], q[2];
U(pi/4, 0, pi/2) q[1];
U(pi/2, pi/2, pi/2) q[2];
cx q[1], q[2];
U(2.7922562179488, -pi, -pi) q[1];
U(3*pi/4, 0, pi/2) q[2];
cx q[2], q[0];
U(pi/2, -pi/2, pi/2) q[0];
cx q[1], q[0];
U(pi/2, pi/2, -pi) q[0];
U(pi/2, -pi, -pi/2) q[1];
U(pi/2, 0, -pi/2) q[2];
U(pi/4, -pi/2, pi/2) q[4];
U(pi/2, 0, pi) q[5];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
c[5] = measure q[5];
