// Readout calibration for 'projector_phase'.
OPENQASM 3.0;
bit[2] c;
#pragma braket verbatim
box{
prx(3.141592653589793, 4.71238898038469) $12;
prx(3.141592653589793, 4.71238898038469) $13;
}
c[0] = measure $13;
c[1] = measure $12;
