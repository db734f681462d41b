"""The records of each data set: its cases, and its controls or its censuses."""

from collections.abc import Mapping

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.analysis import DataSetKeys
from atalaia.ingest.satscan.censuses import check_populations, read_censuses
from atalaia.ingest.satscan.counts import Record, check_covariates, read_counts
from atalaia.ingest.satscan.job import SatscanJob
from atalaia.ingest.satscan.places import SatscanLocations
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.values import with_values
from atalaia.ingest.values.text import quoted

# A scan in time alone that is given no population has one that never changes. Its size is of no
# importance.
_STEADY_PEOPLE = 1000


def read_data_sets(
    job: SatscanJob, files: Mapping[str, DataFile], places: SatscanLocations
) -> dict[str, list[Record]]:
    """Each data set's records, by its name. As in SaTScan, one that counts nobody is left out."""
    found: dict[str, list[Record]] = {}
    empty: list[tuple[DataSetKeys, DataFile]] = []
    for keys in job.analysis.data_sets:
        cases, among = files[keys.cases], files[keys.among] if keys.among else None
        if isinstance(records := _read_one(job, cases, among, places), DataFile):
            empty.append((keys, records))
        else:
            found[f"{keys.name} ({keys.cases})" if keys.name in found else keys.name] = records
    if not found:
        raise InputError(
            Message(
                "satscan.counts_nobody",
                "{file}: it counts nobody in the study's period and places.",
                file=empty[0][1].source.name,
            )
        )
    for keys, file in empty:
        file.account.warn(
            Message(
                "satscan.empty_data_set",
                "The data set {name} was left out, because {file} counts nobody in the study's "
                "period and places.",
                name=quoted(keys.name),
                file=file.name,
            )
        )
    return found


def _read_one(
    job: SatscanJob, file: DataFile, other: DataFile | None, places: SatscanLocations
) -> list[Record] | DataFile:
    """The records, with the cases first. If one of the files counts nobody, that file."""
    model, calendar = job.analysis.model, job.calendar
    strict = not job.analysis.prm.whole("StudyPeriodCheckType", most=1)
    cases = read_counts(file, places, calendar, strict)
    if model.has_values:
        cases = with_values(file, cases, model.name)
    if not any(record.is_case for record in cases):
        return file
    if other and model.has_controls:
        if not (controls := read_counts(other, places, calendar, strict)):
            return other
        controls = [record._replace(is_case=False) for record in _plain(other, controls)]
        return _plain(file, cases) + controls
    if other:
        censuses = read_censuses(other, places, calendar)
        check_populations(file, cases, censuses, places)
        return cases + censuses
    if model.has_population:
        day = calendar.start.toordinal()
        steady = [Record(0, at, _STEADY_PEOPLE, day, (), is_case=False) for at in set(places.spots)]
        return [record._replace(covariates=()) for record in cases] + steady
    check_covariates(file, cases)
    return cases


def _plain(file: DataFile, records: list[Record]) -> list[Record]:
    if not any(record.covariates for record in records):
        return records
    if any(any(record.covariates) for record in records):
        file.account.warn(
            Message(
                "satscan.bernoulli_covariates",
                "The last columns of {file} were not used: as in SaTScan, the Bernoulli "
                "model takes no covariates.",
                file=file.name,
            )
        )
    return [record._replace(covariates=()) for record in records]
