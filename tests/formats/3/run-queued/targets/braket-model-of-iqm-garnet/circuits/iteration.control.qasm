// The control circuit of a QAOP iteration. Only the flag's rotation differs: it is reversed about
// its mean angle, so beta should move the opposite way.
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

OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box{
prx(1.5707963267948966, 2.857798544381465) $8;
prx(1.5707963267948966, 4.71238898038469) $13;
cz $8, $13;
prx(3.141592653589793, 1.2870022175865685) $8;
prx(1.5707963267948966, 3.141592653589793) $3;
cz $8, $3;
prx(1.5707963267948966, 0.0) $3;
prx(0.9423179934249003, 4.71238898038469) $4;
cz $3, $4;
prx(3.141592653589793, 3.7850937623830774) $8;
prx(1.5707963267948966, 3.141592653589793) $3;
cz $8, $3;
prx(0.12111300317189656, 1.5707963267948966) $13;
prx(1.0879579221828, 1.5707963267948966) $12;
cz $13, $12;
prx(0.6249436896888, 1.5707963267948966) $13;
prx(0.7543142400420868, 1.5707963267948966) $12;
cz $13, $12;
prx(1.5707963267948966, 3.141592653589793) $3;
prx(2.1992746601648, 1.5707963267948966) $4;
prx(1.5478634731485998, 4.71238898038469) $12;
prx(2.2833667239821867, 1.5707963267948966) $13;
}
c[0] = measure $13;
c[1] = measure $12;
c[2] = measure $8;
c[3] = measure $3;
c[4] = measure $4;
