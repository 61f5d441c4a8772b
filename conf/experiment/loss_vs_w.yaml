# @package _global_
title: CTEF's fit and loss against w
kind: study
study: loss_vs_w
fitters: [ctef]
trials: 1000
