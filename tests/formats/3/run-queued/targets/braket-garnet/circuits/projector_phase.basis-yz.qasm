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
// projector_phase, compiled for braket:garnet (hardware)
//   qaop-qasm     0.3.0
//   qiskit        2.6.3
//   calibration   2026-01-15
// Qubits at the end, least significant first
//   block         13
//   flag          12

// Measured with bit 1 in Y.
OPENQASM 3.0;
bit[2] c;
#pragma braket verbatim
box{
prx(1.5707963267948966, 1.573928930401781) $13;
prx(1.816241331408712, 0.0) $12;
cz $13, $12;
prx(3.141592653589793, 5.961434752782944) $13;
prx(1.0471975511965934, 3.141592653589796) $12;
cz $13, $12;
prx(2.8961476489759783, 3.141592653589796) $12;
prx(3.141592653589793, 4.389072124184605) $13;
}
c[0] = measure $13;
c[1] = measure $12;
