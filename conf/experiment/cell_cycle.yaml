# @package _global_
title: The cell cycle on an ellipsoid
kind: study
study: cell_cycle
trials: 3
