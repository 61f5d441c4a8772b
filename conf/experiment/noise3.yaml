# @package _global_
title: Errors against noise in 3 dimensions
p: 3
n: 18
tau: 0
noise: [0.01, 0.03, 0.05, 0.1]
axis_ratio: 2.5
