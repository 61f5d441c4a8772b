# @package _global_
title: Ellipses, beside scikit-image, OpenCV and the ctef package
# The last five fitters need the peers extra.
p: 2
n: 50
cap_angle: [360, 270, 180, 120]
noise: 0.01
axis_ratio: 2.5
fitters:
  [ctef, sod, fc, book, taubin, hes, cadmm, eg, geometric, robust,
   ctef_authors, skimage, opencv, opencv_ams, opencv_direct]
report: {bound: true}
