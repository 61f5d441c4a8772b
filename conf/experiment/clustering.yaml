# @package _global_
title: Ellipsoid clustering beside scikit-learn's methods
kind: study
study: clustering
fitters: [ctef]
trials: 20
