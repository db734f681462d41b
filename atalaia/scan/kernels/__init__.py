"""Numba kernels. Their callers check the input and allocate every array.

docs/development/engine.md explains how they work.
"""
