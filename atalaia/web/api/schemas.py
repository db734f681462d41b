"""What requests hold and what answers say. A field that is not listed is refused."""

from datetime import date as Day
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool

from atalaia.ingest.records.intake import AGE_BANDS
from atalaia.monitor.dossier import Status as ReviewStatus
from atalaia.store.access import LONGEST_PASSWORD, Role
from atalaia.store.tracked_clusters import LONGEST_NOTE

MOST_IN_A_BATCH = 1000


def _agreed(consent: bool) -> bool:
    if not consent:
        raise ValueError("must be true: nothing is kept without consent")
    return consent


def _text(value: object) -> str:
    if not isinstance(value, str):  # pydantic would take a number for seconds since 1970
        raise ValueError("must be a day such as 2020-05-31")
    return value


Text = Annotated[str, Field(min_length=1, max_length=200, pattern=r"\S")]
IsoDay = Annotated[Day, BeforeValidator(_text)]
Symptoms = Annotated[list[Text], Field(max_length=50, examples=[["fever", "cough"]])]
DayOrTime = Annotated[Text, Field(examples=["2020-05-31", "2020-05-31T14:00:00Z"])]
Status = Annotated[Text, Field(examples=["active", "withdrawn"])]


class Problem(BaseModel):
    message: str
    field: str | None
    code: str | None = Field(None, description="It stays the same when the message is reworded.")


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)


class Enrolment(_Request):
    consent: Annotated[StrictBool, AfterValidator(_agreed)]
    consent_version: Text | None = Field(None, description="If given, it must be the current one.")


class Enrolled(BaseModel):
    token: str = Field(description="The participant's only credential. It is not stored.")
    consent_version: str


class _Placed(_Request):
    lat: float | None = Field(None, ge=-90, le=90, strict=True)
    lon: float | None = Field(None, ge=-180, le=180, strict=True)
    area: Text | None = Field(None, description="An area's key, in place of lat and lon.")


class _Answers(_Placed):
    onset: IsoDay | None = None
    contact_with_case: StrictBool | None = None
    sought_care: StrictBool | None = None
    elderly_at_home: StrictBool | None = None
    age_band: Literal[AGE_BANDS] | None = None  # type: ignore[valid-type]


class Report(_Answers):
    symptoms: Symptoms = Field(description="Empty means well.")


class Reported(BaseModel):
    repeated: bool = Field(description="The idempotency key had been used; nothing new was stored.")


class PartnerReport(_Answers):
    participant: Text = Field(description="The partner's own id. Only a pseudonym is stored.")
    date: DayOrTime | None = None
    symptoms: Symptoms | None = None
    status: Status = Field("active", description="withdrawn erases the participant.")


class ReportBatch(_Request):
    reports: list[PartnerReport] = Field(min_length=1, max_length=MOST_IN_A_BATCH)


class Case(_Placed):
    id: Text = Field(description="Sending it again corrects the case. Only a pseudonym is stored.")
    participant: Text | None = Field(None, description="The person, who then counts once.")
    date: DayOrTime | None = None
    result: Text | None = Field(None, examples=["positive", "negative"])
    entered: IsoDay | None = Field(None, description="The day of entry. Default: its arrival.")
    severe: StrictBool | None = Field(None, description="Leave it out if it is not known.")
    dead: StrictBool | None = Field(None, description="Leave it out if it is not known.")
    syndrome: Text | None = None
    symptoms: Symptoms | None = None
    status: Status = "active"


class CaseBatch(_Request):
    cases: list[Case] = Field(min_length=1, max_length=MOST_IN_A_BATCH)


class NoOptions(_Request):
    pass


class Review(_Request):
    status: ReviewStatus | None = None
    note: str | None = Field(None, max_length=LONGEST_NOTE)


class SignIn(_Request):
    name: Text
    password: str = Field(min_length=1, max_length=LONGEST_PASSWORD)


class Session(BaseModel):
    name: str
    role: Role
    csrf_token: str = Field(description="Send it as X-CSRF-Token with every change.")
