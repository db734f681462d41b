"""The folder that is watched for each day's export, and how its files are read."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from atalaia.core.systems import profile_fault
from atalaia.settings.syndromes import Name


def _name_or_file(profile: str) -> str:
    if fault := profile_fault(profile):
        raise ValueError(fault)
    return profile


ProfileChoice = Annotated[str, AfterValidator(_name_or_file)]


class WatchedFolder(BaseModel):
    """Nothing is watched until there is a `path`. The other fields are `import cases`' options."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    path: str | None = Field(default=None, pattern=r"^[^\x00-\x1f]{1,500}$")
    still_seconds: int = Field(default=20, ge=1, le=3600)
    source: str | None = Field(default=None, pattern=r"^[a-z0-9][a-z0-9._@-]{0,63}$")
    syndrome: Name | None = None
    municipality: str | None = None
    columns: dict[str, str] = {}
    ignore: tuple[str, ...] = ()
    profile: ProfileChoice | None = None
    disease: str | None = None
    case_values: tuple[str, ...] = ()
    control_values: tuple[str, ...] = ()
    date_order: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Literal["utf-8", "cp1252", "cp850"] | None = None
    bad_rows: Literal["stop", "refuse"] | None = None
    running_totals: bool = False
    accept: tuple[str, ...] = ()
