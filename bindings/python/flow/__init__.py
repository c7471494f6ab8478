"""Runs flow, and gives its tables as pandas data frames."""

from flow._deconvolve import deconvolve
from flow._forecast import forecast
from flow._program import FlowCaution, FlowError, FlowWarning
from flow._results import Results, load, run

__all__ = [
    "FlowCaution",
    "FlowError",
    "FlowWarning",
    "Results",
    "deconvolve",
    "forecast",
    "load",
    "run",
]
