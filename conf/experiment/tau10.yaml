# @package _global_
title: Errors against concentration τ in 10 dimensions
p: 10
n: 100
tau: [0, 5, 10, 15]
noise: 0.01
axis_ratio: 2.5
options:
  ctef: {w_axis: 1}
