"""Atalaia tells a city's health department where to send tomorrow's tests.

The names in `__all__` are the public interface, and `__init__.pyi` lists them. Every submodule
is private.
"""

import lazy_loader

# A name is imported on first use, so that `atalaia --help` does not wait for pandas and Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
