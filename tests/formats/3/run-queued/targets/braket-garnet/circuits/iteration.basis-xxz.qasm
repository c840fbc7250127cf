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
// iteration, compiled for braket:garnet (hardware)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-01-15
// Qubits at the end, least significant first
//   feature       13, 12
//   component     8
//   eigenvalue    3
//   flags         4

// Measured with bit 1 in X, bit 2 in X.
OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box{
prx(1.5707963267948966, 5.999391197971258) $8;
prx(1.5707963267948966, 4.71238898038469) $13;
cz $8, $13;
prx(3.141592653589793, 4.428594871176362) $8;
prx(1.5707963267948966, 3.141592653589793) $3;
cz $8, $3;
prx(1.5707963267948966, 0.0) $3;
prx(0.9423179934249003, 1.5707963267948966) $4;
cz $3, $4;
prx(3.141592653589793, 0.6435011087932834) $8;
prx(1.5707963267948966, 3.141592653589793) $3;
cz $8, $3;
prx(0.12111300317189656, 1.5707963267948966) $13;
prx(1.0879579221828, 4.71238898038469) $12;
cz $13, $12;
prx(0.6249436896888, 1.5707963267948966) $13;
prx(0.7543142400420868, 4.71238898038469) $12;
cz $13, $12;
prx(1.5707963267948966, 3.141592653589793) $3;
prx(2.1992746601648, 1.5707963267948966) $4;
prx(1.5707963267948966, 1.5707963267948966) $8;
prx(3.1186597999434964, 1.5707963267948966) $12;
prx(2.2833667239821867, 1.5707963267948966) $13;
}
c[0] = measure $13;
c[1] = measure $12;
c[2] = measure $8;
c[3] = measure $3;
c[4] = measure $4;
