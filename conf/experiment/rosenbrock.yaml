# @package _global_
title: Ellipses on the principal components of Rosenbrock data
kind: study
study: rosenbrock
trials: 200
