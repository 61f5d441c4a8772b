# @package _global_
title: The feasible set of CTEF's centre
kind: study
study: feasible_set
fitters: [ctef]
trials: 1000
