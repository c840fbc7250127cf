OPENQASM 2.0;
include "qelib1.inc";

// Circuit calibration-0 of a qaop export, mark 7c7310eee6c7
// Readout calibration for 'iteration'.

qreg q[5];
creg c[5];

measure q[0] -> c[0];
measure q[1] -> c[1];
measure q[2] -> c[2];
measure q[3] -> c[3];
measure q[4] -> c[4];
