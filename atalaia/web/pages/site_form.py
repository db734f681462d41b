"""The form of one health unit, and the site that it describes."""

import secrets
from collections.abc import Mapping

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.geo.territory import Territory
from atalaia.plan.model import Doubt, Site
from atalaia.plan.options import MOST_TESTS
from atalaia.plan.site_list import LONGEST_ADDRESS
from atalaia.web.pages.forms import Field, read_form

_LONGEST_NAME = 200
# A unit in a neighbouring town may serve the city. One further off is a slip, such as a lost sign.
_REACH_DEGREES = 2


def site_fields(territory: Territory, is_new: bool) -> list[Field]:
    fields = [
        Field("name", _("Name"), required=True, longest=_LONGEST_NAME),
        Field("address", _("Address"), "", longest=LONGEST_ADDRESS),
        Field("capacity", _("Tests a day"), high=MOST_TESTS, hint=_("Empty if it is not known.")),
        Field("lat", _("Latitude"), None, -90, 90, whole=False),
        Field("lon", _("Longitude"), None, -180, 180, whole=False),
    ]
    if areas := territory.areas:
        by_name = sorted(zip(areas.keys, areas.labels, strict=True), key=lambda pair: pair[1])
        fields.append(
            Field(
                "area",
                _("Or the middle of an area"),
                choices={"": "", **dict(by_name)},
                hint=_("If you choose one, the latitude and longitude are not used."),
            )
        )
    if is_new:
        hint = _("A file of health units with this id will update it. It may be left empty.")
        fields.append(Field("id", _("Id or CNES number"), hint=hint, longest=60))
    return fields


def read_site(form: Mapping[str, object], territory: Territory, before: Site | None) -> Site:
    """`before` is the site that is being edited, or None for a new one."""
    given = read_form(site_fields(territory, before is None), form)
    lon, lat, doubt = given["lon"], given["lat"], before.doubt if before else None
    if territory.areas and (key := given["area"]):
        shape = territory.areas.shapes[list(territory.areas.keys).index(key)]
        middle = shapely.point_on_surface(shape)
        lon, lat, doubt = middle.x, middle.y, "area"
    elif lon is None or lat is None:
        raise InputError(Message("site_form.no_position", "Say where the health unit is."))
    elif before is None or (lon, lat) != (before.lon, before.lat):
        doubt = _doubt(territory, lon, lat)
    return Site(
        id=before.id if before else given["id"] or secrets.token_hex(4),
        name=" ".join(given["name"].split()),
        lon=float(lon),
        lat=float(lat),
        capacity=given["capacity"],
        doubt=doubt,
        address=" ".join(given["address"].split()),
        testing="testing" in form,
        public="public" in form,
    )


def _doubt(territory: Territory, lon: float, lat: float) -> Doubt | None:
    if territory.boundary.distance(shapely.Point(lon, lat)) > _REACH_DEGREES:
        middle = territory.boundary.centroid
        raise InputError(
            Message(
                "site_form.far",
                "That position is far from the city, which is near latitude {lat:.2f} and "
                "longitude {lon:.2f}. Check the signs, and that the two are not swapped.",
                lat=middle.y,
                lon=middle.x,
            )
        )
    (cell,) = territory.home_cells(np.array([[lon, lat]], float))
    return "outside" if cell == territory.outside else None
