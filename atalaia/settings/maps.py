"""The section [maps]: where the streets on a city's maps come from."""

import re
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from atalaia.core.messages import Message

UPLOADED_STREETS = "map-streets.geojson"
# The same streets with every segment, for the network of a scan.
WHOLE_STREETS = "network-streets.csv"

# The host goes into a Content-Security-Policy header, so it may hold nothing that a policy reads.
_TILE_ADDRESS = re.compile(
    r"https?://(\{s\}\.)?[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*(:[0-9]{1,5})?/"
    r"([A-Za-z0-9._~:/?@!$&()*+,;=%-]|\{([xyzr]|-y)\})+"
)


class Maps(BaseModel):
    """With neither `tiles` nor `streets`, maps that are served offer OpenStreetMap's tiles."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    tiles: str | None = Field(default=None, max_length=1000)
    streets: str | None = Field(default=None, pattern=r"^[^\x00-\x1f]+$")
    credit: str = Field(default="", max_length=200, pattern=r"^[^\x00-\x1f]*$")

    @field_validator("tiles")
    @classmethod
    def _is_a_template(cls, address: str | None) -> str | None:
        if address is None:
            return None
        has_fields = all(one in address.replace("{-y}", "{y}") for one in ("{z}", "{x}", "{y}"))
        if not (has_fields and _TILE_ADDRESS.fullmatch(address)):
            raise ValueError(
                Message(
                    "maps.bad_tiles",
                    "The tile address must look like {example}",
                    example="https://tiles.example.org/{z}/{x}/{y}.png",
                )
            )
        return address

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.tiles and self.streets:
            raise ValueError(
                Message("maps.both", "Give a tile address or a file of streets, and not both")
            )
        if self.tiles and not self.credit.strip():
            raise ValueError(
                Message("maps.no_credit", "Tiles need the credit that their provider asks for")
            )
        return self
