"""The base of every scenario and result, and the kinds of number in them."""

from typing import Annotated

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
)

from atalaia.core.messages import Message


def _keep_message(value: object, check: ValidatorFunctionWrapHandler) -> object:
    checked = check(value)
    return value if isinstance(value, Message) else checked


# Pydantic turns a message into plain text, which loses its code. A field with this mark keeps it.
KEEP_MESSAGE = WrapValidator(_keep_message)

Text = Annotated[str, KEEP_MESSAGE]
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
    def _true_is_not_one(cls, value: object, about: ValidationInfo) -> object:
        wanted = cls.model_fields[about.field_name or ""].annotation
        if isinstance(value, bool) and wanted is not bool:
            raise ValueError(Message("setting.not_boolean", "it cannot be true or false"))
        return value


class Result(BaseModel):
    """What is stored and read back. A later release may have added fields."""

    model_config = ConfigDict(frozen=True)
