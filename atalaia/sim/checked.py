"""The base of every scenario and result, and the kinds of number in them."""

from typing import Annotated, Self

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
from atalaia.core.stored_messages import recalled, record_of
from atalaia.core.types import JsonObject


def _keep_message(value: object, check: ValidatorFunctionWrapHandler) -> object:
    checked = check(value)
    return value if isinstance(value, Message) else checked


# Pydantic turns a message into plain text, which loses its code. A field with this mark keeps it.
KEEP_MESSAGE = WrapValidator(_keep_message)

Text = Annotated[str, KEEP_MESSAGE]
Share = Annotated[float, Field(ge=0, le=1)]
People = Annotated[int, Field(ge=0, le=2 * 10**10)]
Label = Annotated[
    str, Field(min_length=1, max_length=120, pattern=r"^[^\x00-\x1f]*$"), KEEP_MESSAGE
]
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
    """What is stored and read back. A later release may have added fields.

    The fields `title` and `notes` may hold messages, if their type is made of `Text`.
    """

    model_config = ConfigDict(frozen=True)

    @property
    def names(self) -> list[str]:
        """The name of each place, for the labels of a map."""
        return []

    def to_document(self) -> JsonObject:
        """The result as JSON, with the record of the messages in its title and its notes."""
        messages = record_of(vars(self).get("title"), vars(self).get("notes"))
        return {**self.model_dump(mode="json"), "messages": messages}

    @classmethod
    def from_document(cls, document: JsonObject) -> Self:
        """Release 0.2.0 kept no record of messages, and never translated a title."""
        record = document.get("messages")
        texts: dict[str, object] = {}
        if "title" in document:
            texts["title"] = recalled(document["title"], record or {})
        if "notes" in document:
            texts["notes"] = [recalled(note, record) for note in document["notes"]]
        return cls.model_validate(document | texts)
