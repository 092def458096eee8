"""Differential testing of interval backends: the function behind `certkit diff`."""

from certkit.differential.report import Failure, Report
from certkit.differential.run import diff

__all__ = ["Failure", "Report", "diff"]
