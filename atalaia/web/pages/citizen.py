"""The page that citizens report from. static/citizen.js sends its answers to the API."""

import numpy as np
import shapely
from fastapi import Response
from fastapi.responses import JSONResponse

from atalaia.core.language import _
from atalaia.ingest.records.intake import AGE_BANDS
from atalaia.ingest.values.text import plain
from atalaia.report.maps.overlays import place_names
from atalaia.report.scan.map_drawing import extent_of, lighten
from atalaia.report.wording import length
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import SYNONYMS
from atalaia.web.pages import assets
from atalaia.web.pages.forms import Field
from atalaia.web.pages.routing import Anyone, page_router

router = page_router()

_MARGIN_DEGREES = 0.03


@router.get("/report")
def form(visit: Anyone) -> Response:
    settings = visit.city.settings
    territory = visit.city.stored.territory
    areas = territory.areas
    named = (
        sorted(zip(areas.keys, areas.labels, strict=True), key=lambda one: plain(one[1]))
        if areas
        else []
    )
    blank = {"": "—"}
    bounds = shapely.total_bounds(territory.shapes).reshape(2, 2)[:, ::-1]
    yes_or_no = blank | {"yes": _("Yes"), "no": _("No")}
    # A symptom that the city has added under another name is asked once, under that name.
    twins = {SYNONYMS.get(name) for name in settings.reports.extra_symptoms}
    return visit.page(
        "citizen",
        mask=length(visit.city.stored.mask_radius_m, True),
        mask_people=visit.city.stored.mask_people,
        keep_days=settings.reports.keep_days,
        today=settings.today(),
        symptoms={name: one for name, one in symptom_names(settings).items() if name not in twins},
        areas=Field("area", _("Or choose your neighbourhood"), choices=blank | dict(named)),
        extras=[
            Field("age_band", _("Age"), choices=blank | {one: one for one in AGE_BANDS}),
            Field(
                "contact_with_case", _("Have you been with someone who is ill?"), choices=yes_or_no
            ),
            Field("sought_care", _("Have you sought care?"), choices=yes_or_no),
            Field(
                "elderly_at_home", _("Do you live with someone aged 60 or over?"), choices=yes_or_no
            ),
        ],
        data={
            "consent": settings.reports.consent_version,
            "bounds": (bounds + np.array([[-1], [1]]) * _MARGIN_DEGREES).tolist(),
            "styles": list(map(assets.address, ["leaflet.css", "overlays.css"])),
            "scripts": list(map(assets.address, ["leaflet.js", "names.js"])),
            "words": _words(),
        },
    )


@router.get("/report/areas")
def ground(visit: Anyone) -> Response:
    """The outlines for the map. They are downloaded only when a visitor opens the map."""
    shapes = visit.outlines.shapes
    outlines = [one.__geo_interface__ for one in lighten(shapes, extent_of(shapes), 5)]
    return JSONResponse({"outlines": outlines, "names": place_names(shapes, visit.outlines.names)})


def symptom_names(settings: Settings) -> dict[str, str]:
    """The label of each symptom. A symptom that the city has added is labelled by its name."""
    labels = {
        "fever": _("Fever"),
        "chills": _("Chills"),
        "sore_throat": _("Sore throat"),
        "headache": _("Headache"),
        "cough": _("Cough"),
        "runny_nose": _("Runny nose"),
        "loss_of_smell": _("Loss of smell"),
        "loss_of_taste": _("Loss of taste"),
        "shortness_of_breath": _("Shortness of breath"),
        "muscle_pain": _("Muscle pain"),
        "joint_pain": _("Joint pain"),
        "malaise": _("Malaise"),
        "fatigue": _("Fatigue"),
        "nausea": _("Nausea"),
        "vomiting": _("Vomiting"),
        "diarrhoea": _("Diarrhoea"),
        "rash": _("Rash"),
        "pain_behind_eyes": _("Pain behind the eyes"),
        "conjunctivitis": _("Red eyes (conjunctivitis)"),
        "other": _("Other"),
    }
    return {
        name: labels.get(name, name.replace("_", " ").capitalize()) for name in settings.symptoms
    }


def _words() -> dict[str, str]:
    """All that the script can say. It never shows the API's own messages, which are English."""
    return {
        "sending": _("Sending…"),
        "sent": _("Thank you. Your report has arrived. Come back tomorrow."),
        "waiting": _(
            "No connection yet. Your report is kept, and is sent while this page is open."
        ),
        "enough": _("Two reports a day is the most. Come back tomorrow."),
        "old": _("A report waited over a day, and was not sent. Tell us how you feel now."),
        "changed": _("The terms have changed. Open this page again, and report once more."),
        "refused": _("The report could not be used. Check it, and send it again."),
        "far": _("That place is outside the city. Choose another, and report again."),
        "outside": _("That place is outside the city."),
        "none": _("Tick a symptom, or press “I feel well”."),
        "locating": _("Looking for your location…"),
        "unlocated": _("That did not find your place. Try another way."),
        "position": _("Your home is kept on this phone."),
        "already": _("You have reported today."),
        "unmoved": _("Move the map until the cross is over your home."),
        "deleted": _("Your data has been deleted."),
        "undeleted": _("No connection: your data has not been deleted. Try again."),
        "in": _("Zoom in"),
        "out": _("Zoom out"),
    }
