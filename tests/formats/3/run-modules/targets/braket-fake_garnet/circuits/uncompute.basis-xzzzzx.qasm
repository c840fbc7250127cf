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
// uncompute, compiled for braket:fake_garnet (noisy simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-05-05
// Qubits at the end, least significant first
//   feature       9
//   sigma         14
//   beta          8
//   theta         1, 13
//   flag          18

// Measured with bit 0 in X, bit 5 in X.
OPENQASM 3.0;
bit[6] c;
#pragma braket verbatim
box{
prx(1.5707963267948966, 3.141592653589793) $9;
prx(1.5707963267948966, 4.400688338881083) $8;
cz $9, $8;
prx(1.5707963267948966, 0.8193576480495999) $14;
cz $9, $14;
prx(1.5707963267948966, 0.819357648049599) $14;
prx(0.7853981633974478, 3.764248746073692) $13;
cz $14, $13;
prx(1.5707963267948966, 4.400688338881083) $8;
prx(0.7853981633974484, 3.764248746073692) $13;
cz $8, $13;
prx(0.7853981633974483, 3.764248746073692) $13;
prx(1.5707963267948966, 2.3901539748444964) $14;
cz $13, $14;
prx(1.5707963267948966, 2.3901539748444964) $14;
prx(1.5707963267948966, 0.6226560924838989) $13;
cz $14, $13;
prx(2.356194490192345, 2.3901539748444964) $14;
prx(3.141592653589793, 2.3561944901923453) $18;
cz $14, $18;
prx(3.141592653589793, 1.141108202446242) $14;
prx(1.0000000000000002, 4.71238898038469) $18;
cz $14, $18;
prx(3.141592653589793, 3.9269908169872405) $9;
prx(1.5707963267948966, 3.764248746073692) $13;
prx(3.141592653589793, 1.5707963267948966) $1;
prx(3.141592653589793, 4.926201964829319) $14;
prx(1.1415926535897927, 1.5707963267948966) $18;
barrier $9, $13, $8, $1, $14, $18;
prx(3.141592653589793, 1.4858945333451752) $8;
prx(1.5707963267948966, 3.764248746073692) $13;
cz $8, $13;
prx(3.141592653589793, 2.0344439357957027) $8;
prx(0.7853981633974494, 2.193452419278797) $13;
cz $8, $13;
prx(1.5707963267948966, 0.7853981633974492) $14;
cz $14, $13;
prx(1.5707963267948966, 3.9269908169872423) $14;
prx(1.5707963267948966, 0.6226560924839006) $13;
cz $14, $13;
prx(1.3950655441392854, 1.3922874502691411) $13;
cz $8, $13;
prx(1.5707963267948966, 3.9269908169872427) $14;
prx(0.7853981633974484, 0.0) $13;
cz $14, $13;
prx(0.7853981633974484, 3.141592653589793) $13;
cz $8, $13;
prx(3.141592653589793, 1.5707963267948966) $9;
prx(1.5707963267948966, 4.712388980384691) $8;
cz $9, $8;
prx(1.5707963267948966, 4.71238898038469) $14;
cz $9, $14;
prx(3.141592653589793, 4.71238898038469) $1;
prx(1.5707963267948966, 4.71238898038469) $8;
prx(1.5707963267948966, 4.71238898038469) $9;
prx(0.7853981633974483, 0.0) $13;
prx(1.5707963267948966, 1.5707963267948966) $14;
prx(1.5707963267948966, 1.5707963267948966) $18;
}
c[0] = measure $9;
c[1] = measure $14;
c[2] = measure $8;
c[3] = measure $1;
c[4] = measure $13;
c[5] = measure $18;
