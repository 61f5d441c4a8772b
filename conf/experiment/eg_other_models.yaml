# @package _global_
title: eg beside the seven away from the Ellipsoid-Gaussian model
trials: 300
p: 3
n: [18, 100]
tau: 0
noise: 0.01
axis_ratio: 2.5
cases:
  cap: {cap_angle: [60, 90, 120, 180]}
  arc: {p: 2, cap_angle: [60, 90, 120, 180]}
  clumps: {clumps: 2, tau: [10, 30]}
  eccentric: {axis_ratio: 20}
  dense cap: {n: 1000, cap_angle: 120}
  dense arc: {p: 2, n: 1000, cap_angle: 120}
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg]
