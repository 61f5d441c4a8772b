# The suite's protocol for real points. For your own: dataset=FILE, and columns=mx,my,mz if need be.
defaults: [../suite/v1/real]
title: Real measurements, against a reference from other rows
fitters: [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust]
