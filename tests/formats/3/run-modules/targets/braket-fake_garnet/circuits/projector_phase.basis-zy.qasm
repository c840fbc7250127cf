// QAOP module "projector_phase", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// The phase that stands between two calls of the block encoding.
//   mapping       |b>|s> -> exp(i phi (-1)^(b + s)) |b>|s> on block and flag, with phi = pi/3
//   input         every value of both qubits, with equal amplitudes
//   expected      equal counts: only the other bases show the phases
//   small         the smallest instance that shows the method
//   classical     nothing
//
// Bit order: element 0 of every register is its least significant bit.
//
// projector_phase, compiled for braket:fake_garnet (noisy simulator)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-05-05
// Qubits at the end, least significant first
//   block         1
//   flag          2

// Measured with bit 0 in Y.
OPENQASM 3.0;
bit[2] c;
#pragma braket verbatim
box{
prx(1.5707963267948966, 0.6497663160070548) $1;
prx(1.816241331408712, 1.8162413314087105) $2;
cz $1, $2;
prx(3.141592653589793, 5.037272138388218) $1;
prx(1.0471975511965934, 4.957833984998503) $2;
cz $1, $2;
prx(1.5707963267948966, 4.7123889803846915) $1;
prx(1.5707963267948966, 0.2454450046138148) $2;
}
c[0] = measure $1;
c[1] = measure $2;
