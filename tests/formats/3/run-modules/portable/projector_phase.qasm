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

OPENQASM 3.0;
include "stdgates.inc";

// The phase 1.0472 inside the block and its opposite outside; reversed when the flag is 1.
gate projector_phase block0, flag0 {
  cx block0, flag0;
  rz(-2.0943951023932) flag0;
  cx block0, flag0;
}

qubit[1] block;
qubit[1] flag;
bit[1] block_bits;
bit[1] flag_bits;

h block[0];
h flag[0];

projector_phase block[0], flag[0];

block_bits = measure block;
flag_bits = measure flag;
