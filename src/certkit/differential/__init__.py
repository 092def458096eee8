"""Differential testing of interval backends: the function behind `certkit diff`."""
