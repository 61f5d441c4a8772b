# @package _global_
title: Synchrony of periodic data
kind: study
study: periodic
fitters: [ctef]
trials: 1000
