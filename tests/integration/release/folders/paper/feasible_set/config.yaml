name: feasible_set
title: The feasible set of CTEF's centre
kind: study
study: feasible_set
fitters: [ctef]
trials: 3
seed: 0
options: {}
plugins: []
cases: {}
n_jobs: -1
timeout: 30
report: {offset_cutoff: null, shape_cutoff: null, bound: false}
settings: {}
executor: {backend: local, address: null}
