# @package _global_
title: eg beside the seven in the cells of tau10 and noise10
trials: 200
p: 10
tau: 0
noise: 0.01
axis_ratio: 2.5
cases:
  tau: {n: 100, tau: [0, 5, 10, 15]}
  noise: {n: 130, noise: [0.005, 0.01, 0.02, 0.03]}
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg]
options:
  ctef: {w_axis: 1}
