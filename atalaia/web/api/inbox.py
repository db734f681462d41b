"""Citizens' reports that arrive together are masked together, and share one commit.

A lone report waits for nothing. No report is acknowledged before its commit.
"""

import asyncio
from dataclasses import dataclass, field, replace

import numpy as np
from fastapi.concurrency import run_in_threadpool

from atalaia.core.messages import Message
from atalaia.ingest.places.positions import FAR
from atalaia.store import participants
from atalaia.store.participants import MaskedReport, Outcome
from atalaia.web.api.errors import RefusedError
from atalaia.workflows.city import City

_MOST_TOGETHER = 500
_TOO_FAR = Message("api.too_far", "{problem} Are they swapped?", problem=FAR)


@dataclass
class _Waiting:
    report: MaskedReport  # without its position, until that is masked
    exact: tuple[float, float] | None = field(repr=False)
    answer: "asyncio.Future[Outcome]"


class Inbox:
    """Lives on the server's event loop."""

    def __init__(self, city: City) -> None:
        self._city = city
        self._waiting: list[_Waiting] = []
        self._worker: asyncio.Task[None] | None = None

    async def submit(self, report: MaskedReport, exact: tuple[float, float] | None) -> Outcome:
        """Store a report at the mask of its exact longitude and latitude, if it has those."""
        waiting = _Waiting(report, exact, asyncio.get_running_loop().create_future())
        self._waiting.append(waiting)
        if self._worker is None or self._worker.done():
            self._worker = asyncio.create_task(self._work())
        return await asyncio.shield(waiting.answer)

    async def _work(self) -> None:
        while group := self._waiting[:_MOST_TOGETHER]:
            del self._waiting[:_MOST_TOGETHER]
            try:
                self._mask([one for one in group if one.exact])
                if accepted := [one for one in group if not one.answer.done()]:
                    outcomes = await run_in_threadpool(self._store, [a.report for a in accepted])
                    for one, outcome in zip(accepted, outcomes, strict=True):
                        one.answer.set_result(outcome)
            except Exception as error:
                for one in group:
                    if not one.answer.done():
                        one.answer.set_exception(error)

    def _mask(self, placed: list[_Waiting]) -> None:
        intake = self._city.intake
        exact = np.array([one.exact for one in placed]).reshape(-1, 2)
        far = intake.far(exact)
        near = []
        for one, is_far in zip(placed, far, strict=True):
            if is_far:
                one.answer.set_exception(RefusedError(422, _TOO_FAR, "lat"))
            else:
                near.append(one)
        masked = intake.masked([one.report.participant for one in near], exact[~far])
        for one, (lon, lat) in zip(near, masked.tolist(), strict=True):
            one.report = replace(one.report, lon=lon, lat=lat)

    def _store(self, reports: list[MaskedReport]) -> list[Outcome]:
        with self._city.database.borrow() as connection:
            return participants.submit(connection, reports)
