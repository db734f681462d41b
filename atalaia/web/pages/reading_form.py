"""The reader's options, as a form."""

import re
from typing import Any

from atalaia.core.language import _
from atalaia.ingest.profiles import PROFILES
from atalaia.ingest.reading import Reading, parse_columns
from atalaia.settings.model import Settings
from atalaia.web.pages.forms import Field


def reading_fields(settings: Settings, kind: str) -> list[Field]:
    """Each label also gives the command's option, because errors in a file name that option."""
    auto = {"": _("As the file shows")}
    listed = _("Several go with ; between them.")
    fields = [
        Field("columns", _("Columns") + " (--column)", hint=f"area=NM_BAIRRO. {listed}"),
        Field("ignore", _("Columns to ignore") + " (--ignore)", hint=listed),
        Field(
            "municipality",
            _("Municipality") + " (--municipality)",
            hint=_("Its IBGE code or name, or all."),
        ),
        Field(
            "date_order",
            _("Dates") + " (--date-order)",
            choices=auto | {"day-first": _("Day first"), "month-first": _("Month first")},
        ),
        Field(
            "decimal",
            _("Decimal mark") + " (--decimal)",
            choices=auto | {"comma": _("Comma"), "point": _("Point")},
        ),
        Field(
            "encoding",
            _("Encoding") + " (--encoding)",
            choices=auto | {one: one for one in ("utf-8", "cp1252", "cp850")},
        ),
        Field(
            "bad_rows",
            _("Faulty rows") + " (--bad-rows)",
            choices={
                "": _("Refuse them, if they are the fewer"),
                "refuse": _("Refuse them"),
                "stop": _("Stop"),
            },
        ),
    ]
    if kind == "cases":
        systems = {
            **{name: profile.title for name, profile in PROFILES.items()},
            **{name: name for name in settings.profile_files},
            "none": _("None of these"),
        }
        syndromes = {name: one.title for name, one in settings.definitions.items()}
        fields += [
            Field("syndrome", _("Syndrome") + " (--syndrome)", choices=auto | syndromes),
            Field("profile", _("System") + " (--profile)", choices=auto | systems),
            Field("disease", _("Only this disease") + " (--disease)"),
            Field("case_values", _("Statuses of cases") + " (--case-values)", hint=listed),
            Field("control_values", _("Statuses of controls") + " (--control-values)", hint=listed),
        ]
        fields.append(
            Field(
                "running_totals",
                _("Counts") + " (--running-totals)",
                choices={"": _("New cases"), "True": _("Running totals")},
            )
        )
    if kind != "sites":
        hint = _("Only if a message names one, and the file is right.")
        fields.append(Field("accept", _("Checks to skip") + " (--accept)", hint=hint))
        fields.append(Field("source", _("Source") + " (--source)"))
    return fields


def reading_of(options: dict[str, Any]) -> Reading:
    lists: dict[str, Any] = {
        name: [one.strip() for one in re.split(marks, options.get(name) or "") if one.strip()]
        for name, marks in (
            ("columns", ";"),
            ("ignore", ";"),
            ("accept", "[;,]"),
            ("case_values", "[;,]"),
            ("control_values", "[;,]"),
        )
    }
    lists["columns"] = parse_columns(lists["columns"])
    lists["running_totals"] = bool(options.get("running_totals"))
    return Reading(**options | lists)
