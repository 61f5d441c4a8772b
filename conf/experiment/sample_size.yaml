# @package _global_
title: Errors against sample size, on half an ellipsoid
# On a whole surface the centre's bias cancels by symmetry. On half of one, it stays as n grows.
p: 3
n: [9, 12, 18, 30, 100, 300, 1000, 3000, 10000]
cap_angle: 180
noise: 0.01
axis_ratio: 2.5
trials: 300
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust]
report: {bound: true}
