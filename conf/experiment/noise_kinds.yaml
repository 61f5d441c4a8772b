# @package _global_
title: Errors under heavy-tailed, anisotropic and rounding noise
# Every kind has the same variance, so the bound for Gaussian noise is a yardstick for the others.
p: 3
n: 100
tau: 0
noise: 0.02
noise_kind: [gaussian, student, anisotropic, pixel]
axis_ratio: 2.5
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust]
report: {bound: true}
