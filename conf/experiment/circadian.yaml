# @package _global_
title: Genes whose daily rhythm is synchronised across organs
kind: study
study: circadian
trials: 1 # nothing is repeated
