# @package _global_
title: Errors against the share of outliers
p: 3
tau: 0
noise: 0.01
axis_ratio: 2.5
# 210 good points in every case. Outliers are uniform in a box twice the ellipsoid's size.
cases:
  no outliers: {n: 210, outliers: 0}
  5% outliers: {n: 221, outliers: 0.05}
  10% outliers: {n: 233, outliers: 0.1}
  30% outliers: {n: 300, outliers: 0.3}
  50% outliers: {n: 420, outliers: 0.5}
  70% outliers: {n: 700, outliers: 0.7}
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust]
report: {bound: true}
