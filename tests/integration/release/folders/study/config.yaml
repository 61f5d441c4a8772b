name: periodic
title: Synchrony of periodic data
kind: study
study: periodic
fitters: [ctef]
trials: 3
seed: 0
options: {}
plugins: []
cases: {}
n_jobs: -1
timeout: 30
report: {offset_cutoff: null, shape_cutoff: null, bound: false}
settings: {n: 20}
executor: {backend: local, address: null}
