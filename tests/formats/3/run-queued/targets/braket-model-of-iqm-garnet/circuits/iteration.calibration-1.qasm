// Readout calibration for 'iteration'.
OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box{
prx(3.141592653589793, 4.71238898038469) $3;
prx(3.141592653589793, 4.71238898038469) $4;
prx(3.141592653589793, 4.71238898038469) $8;
prx(3.141592653589793, 4.71238898038469) $12;
prx(3.141592653589793, 4.71238898038469) $13;
}
c[0] = measure $13;
c[1] = measure $12;
c[2] = measure $8;
c[3] = measure $3;
c[4] = measure $4;
