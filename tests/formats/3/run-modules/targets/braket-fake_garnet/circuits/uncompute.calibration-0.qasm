// Readout calibration for 'uncompute'.
OPENQASM 3.0;
bit[6] c;
#pragma braket verbatim
box{
prx(0.0, 0.0) $1;
prx(0.0, 0.0) $8;
prx(0.0, 0.0) $9;
prx(0.0, 0.0) $13;
prx(0.0, 0.0) $14;
prx(0.0, 0.0) $18;
}
c[0] = measure $9;
c[1] = measure $14;
c[2] = measure $8;
c[3] = measure $1;
c[4] = measure $13;
c[5] = measure $18;
