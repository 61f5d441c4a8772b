name: tau3
title: Errors against concentration τ in 3 dimensions
p: 3
n: 18
tau: [0, 3]
noise: 0.01
axis_ratio: 2.5
kind: sweep
seed: 0
trials: 4
fitters: [sod, robust]
options: {}
plugins: [/elsewhere/mine.py]
cases: {}
n_jobs: -1
timeout: 30
report: {offset_cutoff: null, shape_cutoff: null, bound: true}
executor: {backend: local, address: null}
