// Readout calibration for 'qram'.
OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box{
prx(3.141592653589793, 4.71238898038469) $8;
prx(3.141592653589793, 4.71238898038469) $9;
prx(3.141592653589793, 4.71238898038469) $13;
prx(3.141592653589793, 4.71238898038469) $14;
prx(3.141592653589793, 4.71238898038469) $18;
}
c[0] = measure $8;
c[1] = measure $18;
c[2] = measure $9;
c[3] = measure $14;
c[4] = measure $13;
