"""From a parameter file to a folder of results."""

import os
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message, joined
from atalaia.core.runner import open_runner
from atalaia.ingest.satscan.data import read_data
from atalaia.ingest.satscan.differences import differences
from atalaia.ingest.satscan.job import SatscanJob, read_job
from atalaia.ingest.satscan.parameters import read_parameters
from atalaia.ingest.satscan.paths import table_stem, with_date
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.weekdays import locate
from atalaia.report.folder import (
    REFUSED,
    RESULT_FILES,
    check_destination,
    refused_file,
    render_files,
    write_together,
)
from atalaia.scan.clusters import find_clusters
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.scan.rows import Rows
from atalaia.workflows.satscan.tables import render_tables


def run_satscan(
    prm: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> ScanResult:
    """Run the analysis in a SaTScan parameter file, and write its results into the folder `out`.

    They are those of `write_results`, and SaTScan's .col and .gis tables. `progress` is called
    with the share done. Bad input, or a setting that is not supported, raises `InputError`.
    """
    parameters = read_parameters(Path(prm))
    folder = Path(out)
    account = RowAccount()
    job = read_job(parameters)
    today = datetime.now().astimezone().date()
    files = {
        key: DataFile(parameters, key, account, today, job.analysis.may_be_empty(key))
        for key in job.analysis.file_keys
    }
    stem = table_stem(with_date(parameters.text("ResultsFile"), today), parameters.path)
    names = f"{stem}.col.txt", f"{stem}.gis.txt"
    inputs = parameters.path, *(file.source.path for file in files.values())
    check_destination(folder, *inputs, names=(*RESULT_FILES, REFUSED, *names))
    data = read_data(job, files)
    notes = (*account.notes(), *differences(job))
    try:
        result = _scan(data.rows, job, notes, scheduler, progress)
    except InputError as error:
        raise InputError(joined([str(parameters.path), message_of(error)], ": ")) from error
    covariates = tuple(f"covariate {number + 1}" for number in range(data.covariates))
    basis = replace(result.basis, source=os.fspath(prm), account=account, covariates=covariates)
    result = replace(result, basis=basis)
    texts = dict(zip(names, render_tables(result, job, data.has_coordinates), strict=True))
    texts |= refused_file(account, folder)
    title = parameters.text("ResultsTitle") or parameters.path.name
    write_together(folder, texts | render_files(result, title, ""))
    return result


def _scan(
    rows: Rows,
    job: SatscanJob,
    notes: tuple[Message, ...],
    scheduler: str | None,
    progress: Callable[[float], None] | None,
) -> ScanResult:
    """The zones come from only those clusters that the file asks for."""
    locations, remarks = locate(rows)
    notes += remarks
    with open_runner(scheduler) as runner:
        clusters = find_clusters(locations, job.settings, runner, progress)
    if len(clusters) > job.most_clusters > 1:
        notes += (
            Message(
                "satscan.first_clusters",
                "As in SaTScan, only the first {n:d} clusters are reported.",
                n=job.most_clusters,
            ),
        )
    weak = [c.rank for c in clusters if job.reported_p(c.p_value, c.gumbel_p_value) > job.last_p]
    clusters = clusters[: min(job.most_clusters, *weak[:1], len(clusters))]
    if job.period.time == "prospective":
        clusters = [replace(c, recurrence_days=job.days_between_runs / c.p_value) for c in clusters]
    return conclude(ScanBasis(locations, job.settings), clusters, notes)
