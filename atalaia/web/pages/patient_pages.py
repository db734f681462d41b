"""Finding a cluster's patients in an export, which is read in memory and is not kept."""

from fastapi import Response
from starlette.datastructures import UploadFile

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.ingest.files.held import HeldFile, upload_name
from atalaia.ingest.reading import in_city_folder
from atalaia.report.line_list import line_list_csv
from atalaia.settings.model import Settings
from atalaia.store import tracked_clusters as clusters
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.reading_form import reading_fields, reading_of
from atalaia.web.pages.routing import Analyst, download, page_router
from atalaia.web.pages.uploads import MOST_BYTES
from atalaia.workflows.patients import find_patients

router = page_router()

ADDRESS = "/clusters/patients"  # it has no number in it, because limits on size go by address
_MOST_SHOWN = 500


def search_form(settings: Settings) -> dict[str, object]:
    """What patient_search.html needs."""
    return {"fields": _fields(settings), "most": MOST_BYTES}


def outcome_names() -> dict[str, str]:
    return {
        "confirmed": _("confirmed"),
        "discarded": _("discarded"),
        "not settled": _("not settled"),
        "self-reported": _("self-reported"),
    }


@router.post(ADDRESS)
def patients(visit: Analyst) -> Response:
    city, file = visit.city.snapshot(), visit.form.get("file")
    number = Field("cluster", _("Cluster"), low=1, high=2**31 - 1, required=True).read(visit.form)
    options = read_form(_fields(city.settings), visit.form)
    page = {"search": search_form(city.settings), "cluster_id": number, "options": dict(options)}
    with visit.database() as connection:
        clusters.find(connection, number)
        try:
            if not isinstance(file, UploadFile) or not file.size:
                raise InputError(Message("pages.no_file", "The file is empty, or none was chosen."))
            held = HeldFile(upload_name(file.filename or ""), file.file.read())
            syndrome = options.pop("syndrome", None)
            reading = in_city_folder(reading_of(options), city.home.folder)
            people, ids = find_patients(
                city, connection, number, held, reading, syndrome, visit.who
            )
        except InputError as error:
            return visit.page("patients", 422, None, problem=message_of(error), name=None, **page)
    rows = [{**one, "id": ids.get(one["row"])} for one in people]
    if "download" in visit.request.query_params:
        columns = [*clusters.LINE_LIST, "row", "id"]
        return download(f"cluster-{number}.csv", line_list_csv(columns, rows))
    found = [one for one in rows if one["row"] is not None]
    return visit.page(
        "patients",
        200,
        None,
        name=held.name,
        found=found,
        most_shown=_MOST_SHOWN,
        has_ids=bool(ids),
        official=sum(one["outcome"] != "self-reported" for one in people),
        outcomes=outcome_names(),
        **page,
    )


def _fields(settings: Settings) -> list[Field]:
    """The line list knows each record's source, and a faulty row is only passed over."""
    fields = reading_fields(settings, "cases")
    return [one for one in fields if one.name not in ("source", "bad_rows")]
