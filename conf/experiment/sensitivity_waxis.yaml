# @package _global_
title: Sensitivity of CTEF to w_axis
kind: sensitivity
trials: 2000
p: 3
n: 30
tau: 0
noise: 0.01
axis_ratio: 2
# Each case draws one variable anew in every trial and keeps the rest as above.
cases:
  n:
    n: {uniform: [15, 75]}
  tau:
    tau: {uniform: [0, 5]}
  axis_ratio:
    axis_ratio: {uniform: [1, 5]}
  noise:
    noise: {uniform: [0, 0.05]}
  p:
    p: {uniform: [2, 10]}
    n: 4p+p(p-1)
fitters: [ctef]
options:
  ctef:
    w: 1
    w_axis: [2, 4, 6, 8, 10, 12, 14, 16, 18, 20]
