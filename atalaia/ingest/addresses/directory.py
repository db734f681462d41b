"""A public list of addresses, with the position of each."""

import io
import json
from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Bools, Floats, Ints

_TEXTS = ("streets", "localities", "postcodes")
_ARRAYS = ("street", "locality", "postcode", "number", "lonlat", "is_dwelling")


@dataclass(frozen=True, eq=False)
class Directory:
    """The arrays have a row for each address. The first three are places in the lists of texts.

    An address without a number has 0.
    """

    streets: list[str]
    localities: list[str]
    postcodes: list[str]
    street: Ints
    locality: Ints
    postcode: Ints
    number: Ints
    lonlat: Floats
    is_dwelling: Bools

    def packed(self) -> bytes:
        """NumPy's NPZ. A city stores this, so every later release must be able to unpack it."""
        texts = json.dumps({name: getattr(self, name) for name in _TEXTS}).encode()
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        np.savez_compressed(file := io.BytesIO(), texts=np.frombuffer(texts, np.uint8), **arrays)
        return file.getvalue()

    @classmethod
    def unpacked(cls, content: bytes) -> "Directory":
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            texts = json.loads(arrays["texts"].tobytes())
            return cls(**texts, **{name: arrays[name] for name in _ARRAYS})
