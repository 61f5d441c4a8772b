"""Experiments that are not sweeps: one module or folder a study. They may use `config`.

Each has a dataclass ``Settings``, which validates the config's ``settings``, and a function
``run(settings, context)``, which stores its data. `reports.studies` draws them.
"""
