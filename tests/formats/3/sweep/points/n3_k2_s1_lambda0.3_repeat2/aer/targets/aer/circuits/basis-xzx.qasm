// QAOP module "iteration", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// Hardware form: compiled for its own input A(0), so the inner changes of basis cancel.
//   chain         static, planned for epsilon = 0.001
//   register C    1 bit, read as 0.348536 + 0.651464 m (scale 0.767503)
//   register B    no qubit: it would hold 0.5 on every branch
//   rho           0.367447
//
// Result
//   mapping       |0>|0> -> sum A[f,j] |f>|j> on feature and component, in an accepted shot
//   accepted      when every flag bit reads 1 and every eigenvalue bit reads 0
//   beta          0.707107, 0.707107 -> 0.506815, 0.862055 (classical)
//   predicted     fidelity 1.000000 and acceptance 0.672822, without noise
//   do-nothing    the unchanged input has fidelity 0.936902
//
// Computed classically, so this program shows no speed-up
//   - the eigenvalues and eigenvectors of G, from which the input and the evolutions are built
//   - the registers' scales and shifts, rho, and the rotation angle for each possible reading
//   The last beta is never loaded: the circuit makes it by rotating the flag.
//
// Bit order: element 0 of every register is its least significant bit.
//
// iteration, compiled for aer (ideal simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
// Qubits at the end, least significant first
//   feature       0, 1
//   component     2
//   eigenvalue    3
//   flags         4

// Measured with bit 0 in X, bit 2 in X.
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
U(2.2833667239822, -pi, -pi) q[0];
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
U(pi/2, pi/2, -pi/2) q[3];
U(2.1992746601648, 0, 0) q[4];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
