# @package _global_
title: Sensitivity of CTEF to w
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
    # 15 evenly spaced values from 0.1 to 3
    w: [0.1, 0.307143, 0.514286, 0.721429, 0.928571, 1.13571, 1.34286, 1.55,
        1.75714, 1.96429, 2.17143, 2.37857, 2.58571, 2.79286, 3]
    w_axis: 10
