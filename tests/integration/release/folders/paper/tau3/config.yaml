name: tau3
title: Errors against concentration τ in 3 dimensions
p: 3
n: 18
tau: [0, 1, 3, 5]
noise: 0.01
axis_ratio: 2.5
kind: sweep
seed: 0
trials: 3
fitters: [ctef, sod, fc, book, taubin, hes, cadmm]
options: {}
plugins: []
cases: {}
n_jobs: -1
timeout: 30
report: {offset_cutoff: null, shape_cutoff: null, bound: false}
executor: {backend: local, address: null}
