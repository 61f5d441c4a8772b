name: runtime_n
title: Runtime against sample size
kind: runtime
p: 3
n: [100, 250]
tau: 0
noise: 0.01
axis_ratio: 2.5
fitters: [ctef, sod]
seed: 0
trials: 6
options: {}
plugins: []
cases: {}
n_jobs: -1
timeout: 30
report: {offset_cutoff: null, shape_cutoff: null, bound: false}
executor: {backend: local, address: null}
