# @package _global_
title: eg beside the seven in the cells of tau3, noise3 and ratio3
p: 3
n: 18
tau: 0
noise: 0.01
axis_ratio: 2.5
cases:
  tau: {tau: [0, 1, 3, 5]}
  noise: {noise: [0.03, 0.05, 0.1]}
  ratio: {axis_ratio: [1.5, 4, 6]}
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg]
