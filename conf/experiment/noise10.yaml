# @package _global_
title: Errors against noise in 10 dimensions
p: 10
n: 130
tau: 0
noise: [0.005, 0.01, 0.02, 0.03]
axis_ratio: 2.5
options:
  ctef: {w_axis: 1}
