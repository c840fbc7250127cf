// QAOP module "qram", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// The angle lookup U_i of the state preparation (section IV.A), built from gates.
//   mapping       |address>|0> -> |address>|table[address]>
//   input         address, with each of these 4 cases equally likely
//   expected      address -> omega
//                 0 -> 1    1 -> 4    2 -> 3    3 -> 0
//   small         the smallest instance that shows the method
//   classical     the table: the last qubit's angles for A(0), in eighths of a turn
//
// Bit order: element 0 of every register is its least significant bit.

OPENQASM 3.0;
include "stdgates.inc";

// Angle lookup: |address>|v> -> |address>|v xor table[address]>, with scratch back at 0.
// table = 1, 4, 3, 0
gate qram address0, address1, omega0, omega1, omega2 {
  cx omega1, omega2;
  ccx address1, address0, omega1;
  cx omega1, omega2;
  cx address1, omega1;
  cx address0, omega0;
  cx address0, omega2;
  x omega0;
}

qubit[2] address;
qubit[3] omega;
bit[2] address_bits;
bit[3] omega_bits;

h address[0];
h address[1];

qram address[0], address[1], omega[0], omega[1], omega[2];

address_bits = measure address;
omega_bits = measure omega;
