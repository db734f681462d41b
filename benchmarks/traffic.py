"""Sends reports to a server on loopback, for a bounded time and count."""

import asyncio
import json
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from atalaia.workflows.demo.city import homes

CONNECTIONS = 16


def requests_for(tokens: list[str]) -> list[bytes]:
    """Two reports for each participant, each with an idempotency key."""
    made = []
    for turn in range(2):
        places = homes(np.random.default_rng(0), len(tokens)).tolist()
        for token, (lon, lat) in zip(tokens, places, strict=True):
            body = json.dumps({"lon": lon, "lat": lat, "symptoms": ["fever"] * turn})
            made.append(
                "POST /api/v1/reports HTTP/1.1\r\nHost: localhost\r\n"
                f"Authorization: Bearer {token}\r\nIdempotency-Key: {turn}\r\n"
                "Content-Type: application/json\r\n"
                f"Content-Length: {len(body)}\r\n\r\n{body}".encode()
            )
    return made


def send(port: int, requests: list[bytes], seconds: float) -> tuple[Counter[int], float, float]:
    """Returns the statuses, the time taken, and the 99th percentile of the wait, in seconds."""
    statuses: Counter[int] = Counter()
    waits: list[float] = []

    async def phone(queue: Iterator[bytes]) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for request in queue:
            if (sent := time.perf_counter()) > start + seconds:
                break
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            await reader.readexactly(int(head.split(b"content-length: ")[1].split()[0]))
            statuses[int(head.split()[1])] += 1
            waits.append(time.perf_counter() - sent)
        writer.close()

    async def everyone() -> None:
        queue = iter(requests)
        async with asyncio.timeout(seconds + 60):
            await asyncio.gather(*(phone(queue) for _ in range(CONNECTIONS)))

    start = time.perf_counter()
    asyncio.run(everyone())
    return statuses, time.perf_counter() - start, float(np.quantile(waits, 0.99))
