// Readout calibration for 'projector_phase'.
OPENQASM 3.0;
bit[2] c;
#pragma braket verbatim
box{
prx(0.0, 0.0) $12;
prx(0.0, 0.0) $13;
}
c[0] = measure $13;
c[1] = measure $12;
