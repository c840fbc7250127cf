OPENQASM 2.0;
include "qelib1.inc";

// QAOP module "adder", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// The ripple-carry adder from which all the arithmetic is built.
//   mapping       |addend>|total> -> |addend>|total + addend mod 8>
//   input         addend, total, with each of these 8 cases equally likely
//   expected      addend, total -> total
//                 0, 3 -> 3    1, 3 -> 4    2, 3 -> 5    3, 3 -> 6
//                 4, 3 -> 7    5, 3 -> 0    6, 3 -> 1    7, 3 -> 2
//   small         the smallest instance that shows the method
//   classical     nothing
//
// Bit order: element 0 of every register is its least significant bit.
//
// adder, compiled for braket:fake_garnet (noisy simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-05-05
// Qubits at the end, least significant first
//   addend        13, 3, 14
//   total         8, 9, 4
//
// Flat text: each role's qubits at the end, and the bits that read it, least significant first
//   addend        q[13], q[3], q[14] -> c[0] to c[2]
//   total         q[8], q[9], q[4] -> c[3] to c[5]

qreg q[15];
creg c[6];

u3(pi/2, 1.7912633994118, -1.7912633994118) q[9];
cz q[4], q[9];
u3(pi/2, 0.2942573215817, -0.2942573215817) q[3];
u3(pi/2, pi, -pi) q[4];
cz q[3], q[4];
u3(pi/4, 0.2942573215817, -0.2942573215817) q[3];
u3(pi/2, 5*pi/4, -5*pi/4) q[8];
cz q[3], q[8];
u3(pi/2, 0.2942573215817, -0.2942573215817) q[3];
u3(pi/2, 5*pi/4, -5*pi/4) q[8];
cz q[3], q[8];
u3(pi/2, 0, 0) q[13];
u3(pi/4, 5*pi/4, -5*pi/4) q[8];
cz q[13], q[8];
u3(pi/2, 3.4358499751715, -3.4358499751715) q[3];
u3(pi/4, 5*pi/4, -5*pi/4) q[8];
cz q[3], q[8];
u3(pi/2, 2.9127938082026, -2.9127938082026) q[14];
u3(pi, 1.6810298631034, -1.6810298631034) q[9];
cz q[14], q[9];
u3(pi/4, pi/4, -pi/4) q[8];
u3(pi/2, pi/2, -pi/2) q[9];
cz q[8], q[9];
u3(pi/2, pi, -pi) q[4];
u3(pi/4, 0, 0) q[9];
cz q[4], q[9];
u3(pi/4, pi, -pi) q[9];
cz q[8], q[9];
u3(pi/4, 0, 0) q[9];
u3(pi/2, pi/2, -pi/2) q[4];
cz q[9], q[4];
u3(pi/2, -pi/2, pi/2) q[4];
u3(pi/2, pi, -pi) q[9];
cz q[4], q[9];
u3(pi/4, -pi/2, pi/2) q[9];
cz q[8], q[9];
u3(pi/4, pi/2, -pi/2) q[8];
cz q[3], q[8];
u3(pi/4, -pi/2, pi/2) q[8];
cz q[13], q[8];
u3(pi/4, pi/2, -pi/2) q[8];
cz q[3], q[8];
u3(pi/4, -pi/2, pi/2) q[8];
u3(3*pi/4, -pi/2, pi/2) q[9];
cz q[8], q[9];
u3(pi/2, pi, -pi) q[3];
cz q[8], q[3];
u3(pi/2, 0, 0) q[3];
u3(pi/2, pi/2, -pi/2) q[8];
cz q[3], q[8];
u3(pi/2, -pi/2, pi/2) q[8];
u3(pi/2, pi, -pi) q[3];
cz q[8], q[3];
u3(pi/2, pi, -pi) q[8];
cz q[13], q[8];
u3(pi/2, 0, 0) q[3];
u3(pi/4, pi/2, -pi/2) q[4];
u3(pi/2, 0, 0) q[8];
u3(pi/2, 0, 0) q[9];
u3(pi, -0.1143994226936, 0.1143994226936) q[14];
measure q[13] -> c[0];
measure q[3] -> c[1];
measure q[14] -> c[2];
measure q[8] -> c[3];
measure q[9] -> c[4];
measure q[4] -> c[5];
