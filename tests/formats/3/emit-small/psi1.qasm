OPENQASM 2.0;
include "qelib1.inc";

// QAOP module "psi1", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// The paper's state psi1 (section III.B): the hardware form of the iteration, cut after
// the phase estimations.
//   mapping       |0> -> sum beta_j |u_j>|j>|sigma_j^2>|beta_j^2>|0>
//                 on feature, component, registers C and B, and the flag
//   register C    1 bit, read as 0.348536 + 0.651464 m (scale 0.767503)
//   register B    no qubit: it would hold 0.5 on every branch
//   expected      the pure state of all the qubits, with no shot discarded
//   classical     the eigenvalues and eigenvectors of G, and the registers' scales and shifts
//
// Bit order: element 0 of every register is its least significant bit.
//
// psi1, compiled for braket:fake_garnet (noisy simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-05-05
// Qubits at the end, least significant first
//   feature       1, 2
//   component     4
//   eigenvalue    3
//   flags         8
//
// Flat text: each role's qubits at the end, and the bits that read it, least significant first
//   feature       q[1], q[2] -> c[0], c[1]
//   component     q[4] -> c[2]
//   eigenvalue    q[3] -> c[3]
//   flags         q[8] -> c[4]

qreg q[9];
creg c[5];

u3(pi/2, 0, 0) q[4];
u3(pi/2, pi, -pi) q[1];
cz q[4], q[1];
u3(0.1211130031719, 0, 0) q[1];
u3(1.0879579221828, 0, 0) q[2];
cz q[1], q[2];
u3(0.6249436896888, 0, 0) q[1];
u3(0.7543142400421, 0, 0) q[2];
cz q[1], q[2];
u3(pi, -pi/2, pi/2) q[4];
u3(pi/2, pi/2, -pi/2) q[3];
cz q[4], q[3];
u3(2.2833667239822, 0, 0) q[1];
u3(1.5478634731486, pi, -pi) q[2];
u3(pi/2, -pi/2, pi/2) q[3];
u3(pi, pi/4, -pi/4) q[4];
u3(0, -pi/2, pi/2) q[8];
measure q[1] -> c[0];
measure q[2] -> c[1];
measure q[4] -> c[2];
measure q[3] -> c[3];
measure q[8] -> c[4];
