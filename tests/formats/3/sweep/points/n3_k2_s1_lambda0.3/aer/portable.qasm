// QAOP module "iteration", written by qaop-qasm 0.3.0
// Quantum A-Optimal Projection: Duan, Yuan, Xu and Li, arXiv:1812.09782
//
// Instance
//   data          data.csv: 16 samples of n = 3 features, centred
//   graph         5 nearest neighbours
//   settings      k = 2, lambda1 = 0.01, lambda2 = 0.3, iterations = 1
//   sigma^2       1, 0.348536
//
// Hardware form: compiled for its own input A(0), so the inner changes of basis cancel.
//   chain         static, planned for epsilon = 0.001
//   register C    1 bit, read as 0.348536 + 0.651464 m (scale 0.767503)
//   register B    no qubit: it would hold 0.5 on every branch
//   rho           0.367447
//
// Result
//   mapping       |0>|0> -> sum A[f,j] |f>|j> on feature and component, in an accepted shot
//   accepted      when every flag bit reads 1 and every eigenvalue bit reads 0
//   beta          0.707107, 0.707107 -> 0.506815, 0.862055 (classical)
//   predicted     fidelity 1.000000 and acceptance 0.672822, without noise
//   do-nothing    the unchanged input has fidelity 0.936902
//
// Computed classically, so this program shows no speed-up
//   - the eigenvalues and eigenvectors of G, from which the input and the evolutions are built
//   - the registers' scales and shifts, rho, and the rotation angle for each possible reading
//   The last beta is never loaded: the circuit makes it by rotating the flag.
//
// Bit order: element 0 of every register is its least significant bit.

OPENQASM 3.0;
include "stdgates.inc";

// The input A(0) in the eigenbasis of G: |0>|0> -> sum beta_j |j>|j>.
gate prepare feature0, feature1, component0 {
  h component0;
  cx component0, feature0;
}

// Phase estimation of G in its eigenbasis: |j>|0> -> |j>|m>, for the eigenvalue 0.348536 + 0.651464 m.
// The eigenvalues 1, 0.348536 read as m = 1, 0.
// Phases that the inverse would cancel are left out.
gate estimate_sigma component0, sigma0 {
  h sigma0;
  rz(pi/2) sigma0;
  cx component0, sigma0;
  rz(pi/2) sigma0;
  h sigma0;
}

// Rotate the flag from |0> to the amplitude rho y on |1>, where y = 1 + lambda2/(sigma^2 beta^2)
// on the decoded eigenvalues, clamped to 1.
// rho = 0.367447; amplitudes by reading: 1, 0.587915
gate rotate_flag sigma0, flag0 {
  ry(0.9423179934249) flag0;
  cz sigma0, flag0;
  ry(2.1992746601648) flag0;
}

// Change of basis: |j> -> |u_j>, the eigenvectors of G, for j below 2.
// j is on feature0, least significant first.
gate top_eigenvectors feature0, feature1 {
  ry(-1.449683323623) feature0;
  ry(1.0879579221828) feature1;
  cz feature0, feature1;
  ry(0.6249436896888) feature0;
  ry(-5.5288710671375) feature1;
  cz feature0, feature1;
  ry(-3.9998185831974) feature0;
  ry(-1.5478634731486) feature1;
}

qubit[2] feature;
qubit[1] component;
qubit[1] sigma;
qubit[1] flag;
bit[2] feature_bits;
bit[1] component_bits;
bit[1] sigma_bits;
bit[1] flag_bits;

prepare feature[0], feature[1], component[0];

estimate_sigma component[0], sigma[0];
rotate_flag sigma[0], flag[0];
inv @ estimate_sigma component[0], sigma[0];

top_eigenvectors feature[0], feature[1];

feature_bits = measure feature;
component_bits = measure component;
sigma_bits = measure sigma;
flag_bits = measure flag;
