# @package _global_
title: Errors against axis ratio in 3 dimensions
p: 3
n: 18
tau: 0
noise: 0.01
axis_ratio: [1.5, 2.5, 4, 6]
