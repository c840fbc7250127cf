// 2 programs side by side, each on its own qubits.
OPENQASM 3.0;
bit[10] c;
#pragma braket verbatim
box{
prx(0.0, 0.0) $1;
prx(0.0, 0.0) $2;
prx(0.0, 0.0) $3;
prx(0.0, 0.0) $4;
prx(0.0, 0.0) $6;
prx(0.0, 0.0) $7;
prx(0.0, 0.0) $8;
prx(0.0, 0.0) $10;
prx(0.0, 0.0) $11;
prx(0.0, 0.0) $15;
}
c[0] = measure $1;
c[1] = measure $2;
c[2] = measure $4;
c[3] = measure $3;
c[4] = measure $8;
c[5] = measure $6;
c[6] = measure $7;
c[7] = measure $11;
c[8] = measure $10;
c[9] = measure $15;
