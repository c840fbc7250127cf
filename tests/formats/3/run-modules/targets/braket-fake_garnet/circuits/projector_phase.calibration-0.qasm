// Readout calibration for 'projector_phase'.
OPENQASM 3.0;
bit[2] c;
#pragma braket verbatim
box{
prx(0.0, 0.0) $1;
prx(0.0, 0.0) $2;
}
c[0] = measure $1;
c[1] = measure $2;
