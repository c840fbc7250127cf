// Readout calibration for 'iteration'.
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
bit[5] c;
U(pi, -pi, 0) q[0];
U(pi, -pi, 0) q[1];
U(pi, -pi, 0) q[2];
U(pi, -pi, 0) q[3];
U(pi, -pi, 0) q[4];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
