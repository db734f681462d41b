"""Numba kernels. Callers check the input and allocate every array; see docs/development/engine.md."""
