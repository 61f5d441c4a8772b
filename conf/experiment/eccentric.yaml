# @package _global_
title: Errors on eccentric ellipsoids
# Noise is a share of the longest diameter: at ratio 50 it is a fifth of the shortest semi-axis.
p: 3
n: 100
tau: 0
noise: 0.002
axis_ratio: [5, 10, 20, 50]
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust]
report: {bound: true}
