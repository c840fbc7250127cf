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
// qram, compiled for braket:fake_garnet (noisy simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-05-05
// Qubits at the end, least significant first
//   address       8, 18
//   omega         9, 14, 13

// Measured with bit 1 in X, bit 4 in X.
OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box{
prx(1.5707963267948966, 2.9176760223315465) $9;
prx(2.356194490192345, 4.71238898038469) $14;
cz $9, $14;
prx(1.5707963267948966, 4.71238898038469) $18;
prx(2.356194490192345, 4.71238898038469) $14;
cz $18, $14;
prx(3.141592653589793, 6.171226991550463) $9;
prx(0.7853981633974484, 4.71238898038469) $14;
cz $9, $14;
prx(1.5707963267948966, 1.5707963267948972) $9;
cz $8, $9;
prx(1.5707963267948966, 3.141592653589795) $8;
prx(1.5707963267948966, 1.5707963267948966) $9;
cz $8, $9;
prx(0.7853981633974484, 1.5707963267948966) $14;
prx(1.5707963267948966, 1.5707963267948957) $13;
cz $14, $13;
prx(1.5707963267948966, 3.141592653589795) $8;
cz $8, $13;
prx(1.5707963267948966, 4.71238898038469) $14;
cz $18, $14;
prx(1.5707963267948966, 1.5707963267948966) $14;
prx(1.5707963267948966, 1.5707963267948966) $18;
}
c[0] = measure $8;
c[1] = measure $18;
c[2] = measure $9;
c[3] = measure $14;
c[4] = measure $13;
