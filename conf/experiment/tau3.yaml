# @package _global_
title: Errors against concentration τ in 3 dimensions
p: 3
n: 18
tau: [0, 1, 3, 5]
noise: 0.01
axis_ratio: 2.5
