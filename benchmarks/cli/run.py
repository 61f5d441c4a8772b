"""``run``: compute an experiment, or what is missing of it, and draw its report."""

from benchmarks.errors import UsageError

HELP = """\
usage: ellipsoid-bench run +experiment=NAME [KEY=VALUE ...]

Run an experiment and draw its report. The same command resumes an interrupted run.

  +experiment=NAME        one that `list` shows, or the path of a YAML file
  trials=1000 seed=0      trials in each cell, and the seed of their points
  p=3 n=18 'tau=[0,1,3]'  the data, also noise and axis_ratio; a list sweeps, several make a grid
  source=NAME             other points than the simulator's: real, or a plugin's source
  'fitters=[ctef,sod]'    the fitters to compare
  options.ctef.w=1        a fitter's option; a list sweeps it
  'plugins=[mine.py]'     files whose fitters join the experiment, or that hold a source
  timeout=30              seconds allowed for one fit; null for no limit
  n_jobs=-1               worker processes; -1 is every core
  out=DIR                 the results folder; by default one under results/
  executor.address=URL    send the work to this Dask scheduler

docs/experiments.md describes every key."""


def main(arguments: list[str]) -> int:
    if not arguments:
        raise UsageError("Name an experiment, as in `run +experiment=tau3`. `list` shows them all.")
    from benchmarks.harness.engine.run import run_experiment
    from reports.chapters.terminal import print_summary

    print_summary(run_experiment(arguments))
    return 0
