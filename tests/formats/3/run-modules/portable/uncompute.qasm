// QAOP module "uncompute", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// The uncomputation that ends an iteration (section III.B, step 4).
//   mapping       |u_j>|sigma_j^2>|beta_j^2>|theta_j> -> |u_j>|0>|0>|0>
//   input         one more iteration, up to and with the rotation of the flag, on equal parts of the
//                 top two eigenvectors; one qubit holds |u_j> as |j>
//   register C    1 bit, read as 0.348536 + 0.651464 m (scale 0.767503)
//   register B    1 bit, read as 0.256861 + 0.486278 m (scale 1.02822)
//   angle         theta / 2 = arcsin(rho y), looked up in a table, where the full-size module
//                 calculates it in qubits
//   expected      sigma = beta = theta = 0 in every shot
//   small         the smallest instance that shows the method
//   classical     the eigenvalues, the registers' steps, rho, and the table of angles
//
// Bit order: element 0 of every register is its least significant bit.

OPENQASM 3.0;
include "stdgates.inc";

// Change of basis: |j> -> |u_j>, the eigenvectors of G, for j below 2.
// j is on feature0, least significant first.
gate sigma_basis feature0 {
  id feature0;
}

// Fourier transform: |x> -> sum_y exp(2 pi i x y / 2) |y>, normalised.
gate qft_1 value0 {
  h value0;
}

// Phase estimation of G: |u_j>|0> -> |u_j>|m>, for the eigenvalue 0.348536 + 0.651464 m.
gate read_sigma feature0, sigma0 {
  h sigma0;
  inv @ sigma_basis feature0;
  // a controlled power of the evolution, which is diagonal in this basis
  cx feature0, sigma0;
  rz(pi/2) sigma0;
  cx feature0, sigma0;
  rz(pi/2) sigma0;
  // the phases that those rotations leave out
  rz(-pi/2) feature0;
  sigma_basis feature0;
  inv @ qft_1 sigma0;
}

// Change of basis: |j> -> |u_j>, the eigenvectors of G, for j below 2.
// j is on feature0, least significant first.
gate beta_basis feature0 {
  id feature0;
}

// Phase estimation of A A^T: |u_j>|0> -> |u_j>|m>, for the eigenvalue 0.256861 + 0.486278 m.
gate read_beta feature0, beta0 {
  h beta0;
  inv @ beta_basis feature0;
  // a controlled power of the evolution, which is diagonal in this basis
  cx feature0, beta0;
  rz(-pi/2) beta0;
  cx feature0, beta0;
  rz(pi/2) beta0;
  // the phases that those rotations leave out
  rz(pi/2) feature0;
  beta_basis feature0;
  inv @ qft_1 beta0;
}

// Angle lookup: |address>|v> -> |address>|v xor table[address]>, with scratch back at 0.
// table = 3, 3, 3, 1
gate look_up_angle address0, address1, omega0, omega1 {
  ccx address1, address0, omega1;
  x omega0;
  x omega1;
}

// Undoes the angle, and registers B (beta) and C (sigma).
gate uncompute feature0, sigma0, beta0, theta0, theta1 {
  inv @ look_up_angle sigma0, beta0, theta0, theta1;
  inv @ read_beta feature0, beta0;
  inv @ read_sigma feature0, sigma0;
}

// |theta>|0> -> |theta>(cos t |0> + sin t |1>) with t = theta / 2^1. Each bit turns by twice its weight.
gate controlled_ry theta0, theta1, flag0 {
  cry(1.0) theta0, flag0;
  cry(2.0) theta1, flag0;
}

qubit[1] feature;
qubit[1] sigma;
qubit[1] beta;
qubit[2] theta;
qubit[1] flag;
bit[1] feature_bits;
bit[1] sigma_bits;
bit[1] beta_bits;
bit[2] theta_bits;
bit[1] flag_bits;

h feature[0];

read_sigma feature[0], sigma[0];
read_beta feature[0], beta[0];
look_up_angle sigma[0], beta[0], theta[0], theta[1];
controlled_ry theta[0], theta[1], flag[0];
barrier feature, sigma, beta, theta;

uncompute feature[0], sigma[0], beta[0], theta[0], theta[1];

feature_bits = measure feature;
sigma_bits = measure sigma;
beta_bits = measure beta;
theta_bits = measure theta;
flag_bits = measure flag;
