# @package _global_
title: Errors on arcs and caps of shrinking angle
p: [2, 3]
n: 100
cap_angle: [360, 180, 120, 90]
noise: 0.005
axis_ratio: 2.5
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust]
report: {bound: true}
