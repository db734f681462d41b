"""The names of the profiles that come with Atalaia. Settings and readers both need them."""

import os
from typing import Literal, get_args

from atalaia.core.messages import Message

ProfileName = Literal[
    "sinan", "esus", "sivep", "sim", "sivigila", "godata", "dhis2", "kobo", "odk", "none"
]


def is_profile_file(profile: object) -> bool:
    return isinstance(profile, str | os.PathLike) and os.fspath(profile).lower().endswith(".toml")


def profile_fault(profile: object) -> Message | None:
    """Why this is neither a profile's name nor a profile's file."""
    if profile in get_args(ProfileName) or is_profile_file(profile):
        return None
    return Message(
        "reading.not_a_profile",
        "profile must be a file whose name ends in .toml, or one of {names}. It was given {given}.",
        names=", ".join(get_args(ProfileName)),
        given=str(profile),
    )
