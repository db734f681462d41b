"""The city's public list of addresses, which is stored and read whole."""

import hashlib

from atalaia.store.database import Connection, execute, scalar, sql


def save(connection: Connection, content: bytes) -> None:
    """It replaces any earlier one."""
    digest = hashlib.sha256(content).digest()
    execute(connection, "save_address_directory", digest=digest, content=content)


def digest(connection: Connection) -> bytes | None:
    """It changes with the directory, and is None if the city has none."""
    found: bytes | None = scalar(connection, "address_directory_digest")
    return found


def load(connection: Connection) -> bytes:
    (row,) = connection.execute(sql("address_directory_content"), binary=True)
    return bytes(row["content"])
