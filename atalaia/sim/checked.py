"""The base of every scenario and result, and the kinds of number in them."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, field_validator

Share = Annotated[float, Field(ge=0, le=1)]
People = Annotated[int, Field(ge=0, le=2 * 10**10)]
Label = Annotated[str, Field(min_length=1, max_length=120, pattern=r"^[^\x00-\x1f]*$")]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


class Checked(BaseModel):
    """A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: Any, about: Any) -> Any:
        if isinstance(value, bool) and cls.model_fields[about.field_name].annotation is not bool:
            raise ValueError("it cannot be true or false")
        return value


class Result(BaseModel):
    """What is stored and read back. A later release may have added fields."""

    model_config = ConfigDict(frozen=True)
