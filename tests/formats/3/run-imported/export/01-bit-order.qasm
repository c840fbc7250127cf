OPENQASM 2.0;
include "qelib1.inc";

// Circuit bit-order of a qaop export, mark 585ff563f53c
// Reads 1 in c[0] alone, which shows the order of the bits.

qreg q[3];
creg c[3];

u3(pi, 0, pi) q[0];
measure q[0] -> c[0];
measure q[1] -> c[1];
measure q[2] -> c[2];
