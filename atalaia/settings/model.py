"""What atalaia.toml may say. docs/reference/settings.md describes each setting."""

from datetime import date, datetime, time
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    field_validator,
    model_validator,
)

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import DEFAULT_LANGUAGE, check_language
from atalaia.core.messages import Message, joined
from atalaia.core.systems import is_profile_file
from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.scan.settings import Overlap, ScanSettings
from atalaia.settings.maps import UPLOADED_STREETS, WHOLE_STREETS, Maps
from atalaia.settings.methods import PRESETS as ANALYSES
from atalaia.settings.methods import STUDY, Comparison, Method
from atalaia.settings.risk import RiskLayers
from atalaia.settings.syndromes import PRESETS, SYMPTOMS, Name, OwnSyndromes, Syndrome
from atalaia.settings.watched_folder import ProfileChoice, WatchedFolder

_Host = Annotated[str, Field(pattern=r"^[A-Za-z0-9._:-]{1,253}$")]
_Email = Annotated[str, Field(pattern=r"^[A-Za-z0-9._%+'-]+@[A-Za-z0-9.-]+$")]
_Url = Annotated[str, Field(pattern=r"^https?://[A-Za-z0-9.:\[\]_-]+(?:[/?#][!-~]*)?$")]
WebhookFormat = Literal["json", "slack", "teams", "google_chat"]


class _Section(BaseModel):
    # A misspelt setting is an error, never a silent default.
    model_config = ConfigDict(extra="forbid", frozen=True)


class Nightly(_Section):
    at: time = time(2)
    watch: tuple[Name, ...] = Field(default=("sindrome_gripal",), min_length=1)
    analyses: dict[Name, Annotated[tuple[Name, ...], Field(min_length=1)]] = {}
    comparison: Comparison = "official"
    window_days: int = Field(default=14, ge=1, le=3660)
    max_share: float = ScanSettings.max_share
    max_radius_m: float | None = None
    overlap: Overlap = ScanSettings.overlap
    replicates: int = ScanSettings.replicates
    seed: int = ScanSettings.seed
    alpha: float = ScanSettings.alpha
    scheduler: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        ScanSettings(**self.model_dump(include=set(ScanSettings.__dataclass_fields__)))
        if self.at.tzinfo is not None:
            raise ValueError(
                Message(
                    "settings.time_offset", "at is in the city's time zone, and takes no offset"
                )
            )
        if len(set(self.watch)) < len(self.watch):
            raise ValueError(Message("settings.watched_twice", "watch names a syndrome twice"))
        if unwatched := set(self.analyses) - set(self.watch):
            raise ValueError(
                Message(
                    "settings.not_watched",
                    "analyses names {name}, which is not in watch",
                    name=min(unwatched),
                )
            )
        if any(len(set(names)) < len(names) for names in self.analyses.values()):
            raise ValueError(
                Message("settings.analysis_twice", "analyses names one twice for a syndrome")
            )
        return self


class Reports(_Section):
    consent_version: str = Field(default="1", pattern=r"^[\w. -]{1,40}$")
    keep_days: int = Field(default=400, ge=1, le=36_500)
    extra_symptoms: tuple[Name, ...] = ()


class Cases(_Section):
    keep_days: int | None = Field(default=None, ge=30, le=36_500)


class Server(_Section):
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    enrolments_an_hour: int = Field(default=120, ge=1)
    enrolments_before_burst: int = Field(default=20, ge=1)


class Alerts(_Section):
    emails: tuple[_Email, ...] = ()
    webhooks: tuple[_Url, ...] = ()
    webhook_formats: dict[str, WebhookFormat] = {}
    link: _Url | None = None
    quiet_hours: float = Field(default=48, gt=0, le=10**5)
    sources: tuple[str, ...] = ()
    sender: _Email = "atalaia@localhost"
    smtp_host: _Host = "localhost"
    smtp_port: int | None = Field(default=None, ge=1, le=65535)
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    smtp_user: str | None = None

    @property
    def mail_port(self) -> int:
        return self.smtp_port or (465 if self.smtp_security == "tls" else 587)

    @property
    def targets(self) -> list[str]:
        return list(dict.fromkeys([*self.emails, *self.webhooks]))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.smtp_user and self.smtp_security == "none":
            raise ValueError(
                Message(
                    "settings.unencrypted_password",
                    "smtp_user would send its password unencrypted. Set smtp_security",
                )
            )
        return self


def _cases_kept_too_briefly(days: int) -> Message:
    return Message(
        "settings.cases_kept_too_briefly",
        "official cases must be kept for at least the {days} days that an analysis reads",
        days=days,
    )


class Settings(_Section):
    name: str = Field(default="Atalaia", min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]*$")
    timezone: str
    language: str = DEFAULT_LANGUAGE
    area_key: str | None = None
    profiles: tuple[ProfileChoice, ...] = ()
    nightly: Nightly = Nightly()
    reports: Reports = Reports()
    cases: Cases = Cases()
    watched_folder: WatchedFolder = WatchedFolder()
    server: Server = Server()
    alerts: Alerts = Alerts()
    maps: Maps = Maps()
    risk: RiskLayers = RiskLayers()
    weekly: WeeklyOptions = WeeklyOptions()
    syndromes: OwnSyndromes = {}
    analyses: dict[Name, Method] = {}

    @property
    def profile_files(self) -> list[str]:
        named = dict.fromkeys((*self.profiles, self.watched_folder.profile))
        return [one for one in named if one and is_profile_file(one)]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def symptoms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*SYMPTOMS, *self.reports.extra_symptoms)))

    @property
    def definitions(self) -> dict[str, Syndrome]:
        return PRESETS | self.syndromes

    @property
    def analysis_names(self) -> list[str]:
        return list(ANALYSES | self.analyses)

    def method(self, name: str) -> Method:
        """An analysis: [nightly]'s settings, changed by a preset, and then by its own section."""
        own = self.analyses[name].model_dump(exclude_unset=True) if name in self.analyses else {}
        preset = own.get("preset", name if name in ANALYSES else STUDY)
        study = self.nightly.model_dump(include=set(Method.model_fields))
        title = {} if name in ANALYSES else {"title": name}
        return Method.model_validate(study | ANALYSES[preset] | title | own)

    def methods(self, syndrome: str) -> dict[str, Method]:
        """The analyses that a night runs for a syndrome."""
        return {name: self.method(name) for name in self.nightly.analyses.get(syndrome, [STUDY])}

    @property
    def street_files(self) -> list[str]:
        """The files of streets that its maps and its analyses read. A layer's name is left off."""
        named = [self.maps.streets, *(one.streets for one in self.analyses.values())]
        named += [WHOLE_STREETS] * (UPLOADED_STREETS in named)
        return [one.partition("#")[0] for one in named if one]

    def is_of(self, syndrome: str, named: str | None, symptoms: str) -> bool:
        """Whether a record counts for a syndrome.

        A record that names a syndrome counts for that one. Otherwise it counts for each syndrome
        that its symptoms meet. With no symptoms either, it counts for the first that is watched.
        """
        if named or not symptoms:
            return syndrome == (named or self.nightly.watch[0])
        return self.definitions[syndrome].matches(set(symptoms.split(";")))

    def title(self, syndrome: str, analysis: str) -> Message:
        """Titles that Atalaia supplies can be translated. A city's own are shown as written."""
        return joined([self.definitions[syndrome].title, self.method(analysis).title], ", ")

    def chosen_syndrome(self, name: str | None) -> str:
        """The syndrome that a user has named, or else the first that is watched."""
        if name and name not in self.definitions:
            raise InputError(
                Message(
                    "trends.unknown_syndrome",
                    "syndrome must be one of {known}.",
                    known=", ".join(self.definitions),
                )
            )
        return name or self.nightly.watch[0]

    def today(self) -> date:
        """The city's day, which is not always the server's."""
        return datetime.now(self.zone).date()

    @field_validator("language")
    @classmethod
    def _known_language(cls, language: str) -> str:
        check_language(language)
        return language

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(
                Message(
                    "settings.unknown_timezone",
                    "{name} is not a time zone, such as America/Recife",
                    name=repr(name),
                )
            ) from None
        return name

    @model_validator(mode="after")
    def _check_syndromes(self) -> Self:
        if unknown := set(self.nightly.watch) - set(self.definitions):
            known = ", ".join(self.definitions)
            raise ValueError(
                Message(
                    "settings.unknown_watched",
                    "nightly.watch names {name}, which is not one of {known}",
                    name=min(unknown),
                    known=known,
                )
            )
        if self.risk.syndrome not in (None, *self.definitions):
            raise ValueError(
                Message(
                    "settings.unknown_risk_syndrome",
                    "risk.syndrome is not one of {known}",
                    known=", ".join(self.definitions),
                )
            )
        return self

    @model_validator(mode="after")
    def _check_reports(self) -> Self:
        used = {s for one in self.syndromes.values() for group in one.criteria for s in group.of}
        if unknown := used - set(self.symptoms):
            raise ValueError(
                Message(
                    "settings.unknown_symptom",
                    "the symptom {name} is not in reports.extra_symptoms",
                    name=min(unknown),
                )
            )
        if (self.cases.keep_days or self.nightly.window_days) < self.nightly.window_days:
            raise ValueError(_cases_kept_too_briefly(self.nightly.window_days))
        if self.reports.keep_days < self.nightly.window_days:
            raise ValueError(
                Message(
                    "settings.kept_too_briefly",
                    "reports.keep_days is shorter than nightly.window_days",
                )
            )
        return self

    @model_validator(mode="after")
    def _check_analyses(self) -> Self:
        listed = {name for names in self.nightly.analyses.values() for name in names}
        if unknown := listed - set(self.analysis_names):
            known = ", ".join(self.analysis_names)
            raise ValueError(
                Message(
                    "settings.unknown_analysis",
                    "nightly.analyses names {name}, which is not one of {known}",
                    name=min(unknown),
                    known=known,
                )
            )
        for name in sorted(listed | set(self.analyses)):
            try:
                method = self.method(name).checked()
            except ValueError as error:
                raise ValueError(joined([f"analyses.{name}", message_of(error)], ": ")) from None
            if (self.cases.keep_days or method.window_days) < method.window_days:
                raise ValueError(_cases_kept_too_briefly(method.window_days))
            if method.uses_reports and self.reports.keep_days < method.window_days:
                raise ValueError(
                    Message(
                        "settings.kept_too_briefly_for_analysis",
                        "reports.keep_days is shorter than analyses.{name}.window_days",
                        name=name,
                    )
                )
        return self
