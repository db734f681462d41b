"""Routes for participants: enrol, report, withdraw."""

from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from typing import Annotated, TypeVar

from fastapi import APIRouter, Header, Request
from limits import RateLimitItemPerHour

from atalaia.core.errors import message_of
from atalaia.core.messages import Message
from atalaia.ingest.records.intake import Intake
from atalaia.store import access, participants
from atalaia.web.api import schemas
from atalaia.web.api.auth import Participant, unknown_participant
from atalaia.web.api.context import address_of, context
from atalaia.web.api.errors import RefusedError

router = APIRouter(prefix="/api/v1", tags=["participants"])

# One customer can be given a whole /48, which holds 65,536 of the usual /64 networks.
_SOURCE_IPV6_BITS = 48

_Given = TypeVar("_Given")
_Read = TypeVar("_Read")


@router.post("/participants", status_code=201)
def enrol(enrolment: schemas.Enrolment, request: Request) -> schemas.Enrolled:
    """Record consent, and give an anonymous token."""
    city = context(request).city
    version = city.settings.reports.consent_version
    if enrolment.consent_version not in (None, version):
        changed = Message(
            "api.consent_changed", "consent_version is now {version}.", version=version
        )
        raise RefusedError(409, changed, "consent_version")
    token = access.new_token()
    limit = RateLimitItemPerHour(city.settings.server.enrolments_an_hour)
    with city.database.borrow() as connection:
        too_many = Message(
            "api.too_many_enrolments", "Too many enrolments from this address. Try again later."
        )
        context(request).limiter.count(too_many, (limit, f"enrol {address_of(request)}"))
        today = city.settings.today()
        so_far = context(request).bursts.count(address_of(request, _SOURCE_IPV6_BITS), today)
        # Many phones can share one address, so a burst is marked and not refused.
        in_burst = so_far > city.settings.server.enrolments_before_burst
        participant = city.intake.pseudonym("token", token)
        participants.enrol(connection, participant, version, today, in_burst=in_burst)
    return schemas.Enrolled(token=token, consent_version=version)


@router.post("/reports", status_code=201)
async def report(
    given: schemas.Report,
    participant: Participant,
    request: Request,
    idempotency_key: Annotated[str | None, Header(min_length=1, max_length=200)] = None,
) -> schemas.Reported:
    """Say how you feel today, at most twice. The position is masked before it is stored."""
    city = context(request).city
    checked = _check(city.intake, given, participant, idempotency_key)
    exact = None if given.lon is None or given.lat is None else (given.lon, given.lat)
    outcome = await context(request).inbox.submit(checked, exact)
    if outcome == "unknown":
        raise unknown_participant()
    if outcome == "limit":
        midnight = datetime.combine(checked.day + timedelta(1), time(), city.settings.zone)
        wait = (midnight - datetime.now(UTC)).total_seconds()
        enough = Message("api.daily_limit", "Two reports a day is the most.")
        raise RefusedError(429, enough, retry_after_s=max(wait, 0))
    return schemas.Reported(repeated=outcome == "repeated")


@router.delete("/participants/me", status_code=204)
def withdraw(participant: Participant, request: Request) -> None:
    """Erase the participant and every report."""
    with context(request).city.database.borrow() as connection:
        if not participants.withdraw(connection, participant):
            raise unknown_participant()


def _check(
    intake: Intake, given: schemas.Report, participant: str, key: str | None
) -> participants.MaskedReport:
    area = None
    if given.lon is None and given.lat is None and given.area is not None:
        area = _read("area", intake.area, given.area)
    elif given.lon is None or given.lat is None:
        absent = "lat" if given.lat is None else "lon"
        missing = Message(
            "api.place_missing", "{field} is missing: give lat and lon, or area.", field=absent
        )
        raise RefusedError(422, missing, absent)
    return participants.MaskedReport(
        participant=participant,
        day=intake.settings.today(),
        idempotency_key=key and intake.pseudonym("retry", participant, key),
        symptoms=_read("symptoms", intake.symptoms, given.symptoms),
        onset=given.onset and _read("onset", intake.day, given.onset),
        contact_with_case=given.contact_with_case,
        sought_care=given.sought_care,
        elderly_at_home=given.elderly_at_home,
        age_band=given.age_band,
        area_id=area,
    )


def _read(field: str, read: Callable[[_Given], _Read], value: _Given) -> _Read:
    try:
        return read(value)
    except ValueError as error:
        problem = Message("api.bad_value", "{field} {cause}", field=field, cause=message_of(error))
        raise RefusedError(422, problem, field) from None
