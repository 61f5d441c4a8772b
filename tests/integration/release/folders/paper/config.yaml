# The paper's empirical claims, each with the criterion that decides it. A claim is reproduced
# when all of its tests hold. docs/paper.md describes the keys.
#
# The paper's words are read the same way throughout:
#   stable      in every cell, at most 5% of fits fail or miss the centre by more than 2, which is
#               the true ellipsoid's mean diameter
#   similar     within a factor of 1.25; "virtually no effect" is within 1.1
#   significant a factor of more than 1.25
#   seldom      at most 10% of fits
#   good        a median adjusted Rand index of at least 0.9
claims:
  - claim: The loss falls monotonically as w grows.
    source: Figure 2
    tests:
      - {figure: Share of draws with a monotone loss, step: loss_vs_w, values: loss_monotone,
         statistic: mean, at_least: 0.95}

  - claim: Solutions on the boundary of the feasible set seldom occur, above all on well-covered ellipsoids.
    source: Section 2.5
    tests:
      - {figure: "CTEF's share of fits on a bound, worst of τ ≤ 1", step: tau3, values: at_bound,
         statistic: mean, of: ctef, where: {tau: [0, 1]}, at_most: 0.1}
      - {figure: "The same with w = 0.5 at 1% noise", step: noise3_fixed_w, values: at_bound,
         statistic: mean, of: ctef, where: {noise: [0.01, 0.01]}, at_most: 0.1}

  - claim: Only CTEF is stable for all τ at p = 3.
    source: Figure 3
    tests:
      - &ctef_stable {figure: "CTEF's blow-up rate in its worst cell", step: tau3, values: offset_error,
         exceeding: 2, statistic: mean, of: ctef, at_most: 0.05}
      - &others_unstable {figure: "The same for the steadiest other method", step: tau3,
         values: offset_error, exceeding: 2, statistic: mean,
         of: &others [sod, fc, book, taubin, hes, cadmm], subjects: min, above: 0.05}

  - claim: CTEF outperforms the other methods on nonuniform data.
    source: Section 3.3
    tests:
      - {figure: "CTEF's median error over the best other's, worst of τ ≥ 3", step: tau3,
         values: &errors [offset_error, shape_error], of: ctef, against: *others,
         where: {tau: [3, 5]}, at_most: 1}

  - claim: CADMM fails or passes the cut-off in 270 of 1,000 trials at the largest τ.
    source: Section 3.3
    untestable: The cut-off and the value of τ appear only in the paper's images.
    tests:
      - {figure: "CADMM's blow-up rate at τ = 5", step: tau3, values: offset_error, exceeding: 2,
         statistic: mean, of: cadmm, where: {tau: [5, 5]}, at_least: 0.2, at_most: 0.34}

  - claim: Only CTEF, SOD and HES are stable as noise increases.
    source: Figure 4
    tests:
      - {<<: *ctef_stable, figure: "Worst blow-up rate of those three", step: noise3, of: [ctef, sod, hes]}
      - {<<: *others_unstable, step: noise3, of: [fc, book, taubin, cadmm]}

  - claim: CTEF outperforms the other methods on noisy data, with an automatic w.
    source: Section 3.3
    tests:
      - &ctef_best_in_noise {figure: "CTEF's median error over the best other's, worst of noise ≥ 5%",
         step: noise3, values: *errors, of: ctef, against: *others, where: {noise: [0.05, 0.1]},
         at_most: 1}

  - claim: CTEF outperforms the other methods on noisy data, with the w = 0.5 of the authors' package.
    source: Section 3.3
    tests:
      - {<<: *ctef_best_in_noise, step: noise3_fixed_w}

  - claim: Across axis ratios, all methods but HES perform similarly.
    source: Figure 5
    tests:
      - {figure: "Worst median error over the best, without HES", step: ratio3, values: *errors,
         of: &all_but_hes [ctef, sod, fc, book, taubin, cadmm], against: *all_but_hes, at_most: 1.25}

  - claim: HES cannot fit axis ratios above 2 when p > 2.
    source: Section 3
    tests:
      - {figure: "HES's median shape error over the best other's, mildest of the ratios above 2",
         step: ratio3, values: shape_error, of: hes, against: *all_but_hes,
         where: {axis_ratio: [2.01, 100]}, cells: min, above: 1.25}

  - claim: Only CTEF is stable for all τ at p = 10.
    source: Figure 6
    tests:
      - {<<: *ctef_stable, step: tau10}
      - {<<: *others_unstable, step: tau10}

  - claim: w matters when τ > 2, and not on well-covered data.
    source: Section 3.4
    tests:
      - {figure: "Mean error at the worst w over the best, τ > 2", step: sensitivity_w,
         values: *errors, statistic: mean, of: ctef, against: ctef,
         where: {case: tau, tau: [2, 5]}, cells: min, above: 1.25}
      - {figure: "The same at τ = 0 as n varies", step: sensitivity_w, values: *errors,
         statistic: mean, of: ctef, against: ctef, where: {case: n}, at_most: 1.25}

  - claim: w_axis has virtually no effect in any setting.
    source: Section 3.4
    tests:
      - {figure: "Mean error at the worst w_axis over the best, worst variable",
         step: sensitivity_waxis, values: *errors, statistic: mean, of: ctef, against: ctef,
         at_most: 1.1}

  - claim: CTEF, on a general trust-region solver, is the slowest method.
    source: Section 3.5
    tests:
      - {figure: "Its mean time over the slowest other's, at the closest p", step: runtime_p,
         values: seconds, statistic: mean, of: CTEF (SciPy), against: *others, rival: max,
         cells: min, above: 1}

  - claim: FC is the fastest method.
    source: Section 3.5
    tests:
      - {figure: "FC's mean time over the fastest other's, at the worst p", step: runtime_p,
         values: seconds, statistic: mean, of: fc, against: [ctef, sod, book, taubin, hes, cadmm],
         at_most: 1}

  - claim: The fitted axis ratio tells synchronised signals (1.751) from opposed ones (1.042).
    source: Section 4
    tests:
      - {figure: "Median ratio, phases 0 and π/4", step: periodic, values: axis_ratio, of: in_phase,
         at_least: 1.576, at_most: 1.926}  # within 10% of the paper's one draw
      - {figure: "Median ratio, phases 0 and π", step: periodic, values: axis_ratio, of: opposed,
         at_most: 1.146}

  - claim: Components (1, 3) have the lowest loss at every w, on samples of the stated Rosenbrock density.
    source: Section 4.1
    tests:
      - {figure: Share of draws on which they do, step: rosenbrock, values: pair_13_wins_every_w,
         statistic: mean, of: exact, above: 0.5}

  - claim: Components (1, 3) have the lowest loss at every w, on the authors' Rosenbrock file.
    source: Section 4.1
    tests:
      - {figure: "Whether they do (1 is yes)", step: rosenbrock, values: pair_13_wins_every_w,
         statistic: mean, of: authors, above: 0.5}

  - claim: On exact Rosenbrock samples CADMM fails, and FC's ellipse is orders of magnitude too large.
    source: Figure 11
    tests:
      - {figure: "CADMM's failure rate", step: rosenbrock, values: failed, statistic: mean,
         of: cadmm, above: 0.5}
      - {figure: "FC's longest axis over CTEF's", step: rosenbrock, values: longest_axis_over_ctef,
         of: fc, at_least: 10}

  - claim: On the authors' Rosenbrock file CADMM fails, and FC's ellipse is orders of magnitude too large.
    source: Figure 11
    tests:
      - {figure: "Whether CADMM fails (1 is yes)", step: rosenbrock, values: authors_failed,
         statistic: mean, of: cadmm, above: 0.5}
      - {figure: "FC's longest axis over CTEF's", step: rosenbrock,
         values: authors_longest_axis_over_ctef, of: fc, at_least: 10}

  - claim: On the cell cycle data BOOK's ellipsoid is long and narrow, and Taubin finds none.
    source: Figure 13
    tests:
      - {figure: "BOOK's axis ratio over CTEF's", step: cell_cycle, values: axis_ratio, of: book,
         against: ctef, above: 1.25}
      - {figure: "Whether Taubin fails (1 is yes)", step: cell_cycle, values: failed,
         statistic: mean, of: taubin, above: 0.5}

  - claim: On the circadian table given (the paper's is not at hand), the ten synchronised genes have the largest axis ratios.
    source: Figure 15
    unless: simulated
    tests:
      - {figure: "How many of them CTEF ranks in the top 11", step: circadian, values: found_full,
         of: ctef, at_least: 8}

  - claim: On one day of that table CTEF still finds 6 of the ten genes, and no other method comes near.
    source: Figure 16
    unless: simulated
    tests:
      - {figure: "How many CTEF ranks in the top 11", step: circadian, values: found_partial,
         of: ctef, at_least: 6}
      - {figure: "The most that another method does", step: circadian, values: found_partial,
         of: *others, at_most: 3}

  - claim: The paper's clustering algorithm is good on circles, moons and crossing ellipses.
    source: Section 4.4
    tests:
      - {figure: "Its lowest median adjusted Rand index", step: clustering, values: ari,
         of: [circles/published, moons/published, ellipses/published], subjects: min, at_least: 0.9}

  - claim: No scikit-learn method is good on all three.
    source: Section 4.4
    tests:
      - {figure: "Their best median index on the ellipses", step: clustering, values: ari,
         of: "ellipses/*", without: ["*/ellipsoid", "*/published", "*/true_ellipses"], at_most: 0.9}
