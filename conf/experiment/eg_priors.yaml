# @package _global_
title: The priors of eg, each moved down and up from its default
# The defaults were chosen on these cases and this seed, which no other experiment uses.
seed: 7
trials: 100
noise: {uniform: [0.003, 0.03]}
axis_ratio: {uniform: [1.1, 6]}
cases:
  2-D even: {p: 2, n: {uniform: [8, 30]}, noise: {uniform: [0.003, 0.1]}}
  2-D leaning: {p: 2, n: {uniform: [8, 30]}, tau: {uniform: [0, 5]}}
  2-D arc: {p: 2, n: {uniform: [8, 60]}, cap_angle: {uniform: [60, 300]}}
  3-D even: {p: 3, n: {uniform: [13, 40]}, noise: {uniform: [0.003, 0.1]}}
  3-D leaning: {p: 3, n: {uniform: [13, 40]}, tau: {uniform: [0, 7]}}
  3-D round: {p: 3, n: {uniform: [13, 40]}, tau: {uniform: [0, 7]}, axis_ratio: {uniform: [1, 3]}}
  3-D cap: {p: 3, n: {uniform: [13, 100]}, cap_angle: {uniform: [60, 300]}}
  3-D clumps: {p: 3, n: {uniform: [13, 60]}, tau: {uniform: [3, 40]}, clumps: 2}
  3-D long: {p: 3, n: {uniform: [13, 60]}, axis_ratio: {uniform: [6, 25]}}
  4-D to 6-D even: {p: {uniform: [4, 6]}, n: {uniform: [36, 80]}}
  4-D to 6-D leaning: {p: {uniform: [4, 6]}, n: {uniform: [36, 80]}, tau: {uniform: [0, 10]}}
fitters:
  - eg
  - {name: eg, options: {shape_scale: 0.25}}
  - {name: eg, options: {shape_scale: 0.7}}
  - {name: eg, options: {tau_scale: 2.5}}
  - {name: eg, options: {tau_scale: 7}}
  - {name: eg, options: {noise_scale: 0.07}}
  - {name: eg, options: {noise_scale: 0.2}}
  - {name: eg, options: {fitted_share: 0.5}}
  - {name: eg, options: {fitted_share: 0.9}}
  - {name: eg, options: {cap_edge: 8}}
  - {name: eg, options: {cap_edge: 40}}
  - {name: eg, options: {coverage: leaning}}
