"""Experiments that are not sweeps: one module or folder a study.

Each has a dataclass ``Settings``, which validates the config's ``settings``, and a function
``run(settings, context)``, which stores its data under ``context.folder / "study"``.
"""
