// Readout calibration for 'iteration'.
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
bit[5] c;
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
