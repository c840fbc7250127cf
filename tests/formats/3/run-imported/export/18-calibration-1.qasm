OPENQASM 2.0;
include "qelib1.inc";

// Circuit calibration-1 of a qaop export, mark 8069c471171e
// Readout calibration for 'iteration'.

qreg q[5];
creg c[5];

u3(pi, -pi, 0) q[0];
u3(pi, -pi, 0) q[1];
u3(pi, -pi, 0) q[2];
u3(pi, -pi, 0) q[3];
u3(pi, -pi, 0) q[4];
measure q[0] -> c[0];
measure q[1] -> c[1];
measure q[2] -> c[2];
measure q[3] -> c[3];
measure q[4] -> c[4];
