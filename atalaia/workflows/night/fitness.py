"""Whether a city has what an analysis needs. That is checked when the analysis is saved."""

from atalaia.core.errors import InputError
from atalaia.settings.model import Settings
from atalaia.workflows.city import City
from atalaia.workflows.night.extras import unknown_areas
from atalaia.workflows.night.windows import NO_AREAS, streets_of


def check_analysis(city: City, settings: Settings, name: str) -> None:
    method, areas = settings.method(name), city.stored.territory.areas
    if areas is None and method.joins_areas:
        raise InputError(NO_AREAS)
    if unknown := unknown_areas(method.known_risks, areas):
        raise InputError(unknown)
    if method.window == "network" and not method.joins_areas:
        streets_of(city.home.folder, settings, method)
