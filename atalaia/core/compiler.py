"""Compiler options, and where compiled kernels are kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache

from atalaia.core.compiling import announce

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.compiler import CompileResult
    from numba.core.typing import Signature

Function = TypeVar("Function", bound=Callable[..., object])

# No fastmath: distances must round as SaTScan's do, or tied neighbours change places.
# No runtime (_nrt): its atomic reference counts make threads fight over shared arrays.
_OPTIONS: dict[str, bool | str] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_PRIVATE = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# _QuickCache leans on Numba's internals, so it serves only releases it was tested with.
_QUICK_CACHE_RELEASES = ("0.68.",)


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing Numba's whole compiler, which takes 0.5 s.

    Kernels without the runtime call nothing that those imports set up.
    """

    def load_overload(
        self, sig: "Signature", target_context: "BaseContext"
    ) -> "CompileResult | None":
        loaded = self._load_overload(sig, target_context)
        if loaded is None:
            target_context.refresh()
        return loaded

    def save_overload(self, sig: "Signature", data: "CompileResult") -> None:
        with suppress(OSError):  # on a full disk, the kernel is compiled again next time
            super().save_overload(sig, data)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when it finds no machine code to load."""

    def on_start(self, _event: event.Event) -> None:
        announce()

    def on_end(self, _event: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def inline(function: Function) -> Function:
    """Compile a helper that is merged into the kernels that call it."""
    return cast(Function, numba.njit(forceinline=True, **_PRIVATE)(function))


def helper(function: Function) -> Function:
    """Compile a helper that stays a function of its own. Only kernels may call helpers."""
    return cast(Function, numba.njit(**_PRIVATE)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code between runs."""
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    if folder := cache_folder(Path(function.__code__.co_filename).parent):
        # Numba reads the setting once, here, so other libraries' caches are not moved.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            if numba.__version__.startswith(_QUICK_CACHE_RELEASES):
                dispatcher._cache = _QuickCache(function)
            else:
                dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher)


@cache
def cache_folder(package: Path) -> Path | None:
    """Where a package's kernels are kept, or None if no folder can be written."""
    # Numba notices a change only in a kernel's own file, not in those of its helpers.
    # Naming the folder after all of them keeps an upgrade from running stale code.
    sources = b"".join(
        path.read_bytes() for path in [Path(__file__), *sorted(package.glob("*.py"))]
    )
    name = "kernels-" + hashlib.sha256(sources).hexdigest()[:16]
    for parent in _cache_parents(package):
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
        except OSError:
            continue
        return parent / name
    return None


def _cache_parents(package: Path) -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield package / "__pycache__"
    yield platformdirs.user_cache_path("atalaia")
    if hasattr(os, "getuid"):
        # A service account may have no home. Cached code is run, so nobody else may write it.
        try:
            shared = Path(tempfile.gettempdir(), f"atalaia-cache-{os.getuid()}")
            shared.mkdir(mode=0o700, exist_ok=True)
            status = shared.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield shared
