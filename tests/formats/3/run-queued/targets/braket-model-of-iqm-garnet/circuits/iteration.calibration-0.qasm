// Readout calibration for 'iteration'.
OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box{
prx(0.0, 0.0) $3;
prx(0.0, 0.0) $4;
prx(0.0, 0.0) $8;
prx(0.0, 0.0) $12;
prx(0.0, 0.0) $13;
}
c[0] = measure $13;
c[1] = measure $12;
c[2] = measure $8;
c[3] = measure $3;
c[4] = measure $4;
