"""Tables in NumPy's .npy files. The header is checked first, so nothing is ever unpickled."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy_format

from benchmarks.errors import UsageError
from benchmarks.userdata.reading.table import Column, Table, check_width
from fitters.points import minimum_points


def read_npy(content: bytes) -> Table:
    array = _load(content)
    form = ["NumPy array"]
    if array.dtype.names and array.ndim == 1:
        fields = [(name, array[name]) for name in array.dtype.names]
    else:
        if array.ndim > 2:
            array = array.squeeze()  # OpenCV's contours are n × 1 × 2
        if array.ndim != 2 or array.dtype.kind not in "iuf":
            raise UsageError(
                f"It holds an array of shape {array.shape} and type {array.dtype}. "
                "Save real numbers in n rows and p columns, a row a point."
            )
        if len(array) in (2, 3) and array.shape[1] >= minimum_points(len(array)):
            array = array.T
            form.append("a column a point")
        check_width(array.shape[1])
        fields = [("", values) for values in array.T]
    columns = [
        Column(position, name, values.astype(np.float64))
        if values.dtype.kind in "iuf" and values.ndim == 1
        else Column(position, name, np.full(len(array), np.nan))
        for position, (name, values) in enumerate(fields, 1)
    ]
    return Table(columns, np.arange(1, len(array) + 1), form=form)


def _load(content: bytes) -> np.ndarray:
    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers written by Python 2
            if npy_format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = npy_format.read_array_header_2_0(stream)
    except Exception:  # the header is Python source, and its parser raises many things
        raise UsageError("Its .npy header is damaged. Save the array again.") from None
    if dtype.hasobject:
        raise UsageError(
            "It holds pickled Python objects, which could run code and are never loaded. "
            "Save plain numbers: numpy.save(path, numpy.asarray(points, dtype=float))."
        )
    count = math.prod(shape)
    if min(shape, default=1) < 1 or not dtype.itemsize:
        raise UsageError(f"It holds an empty array, of shape {shape}. Save a row for each point.")
    if count * dtype.itemsize > len(content) - stream.tell():
        raise UsageError(f"It is cut short of its shape, {shape}. Save or copy the array again.")
    flat = np.frombuffer(content, dtype, count, stream.tell())
    return flat.reshape(shape, order="F" if by_columns else "C")
