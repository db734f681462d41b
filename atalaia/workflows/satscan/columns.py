"""The columns of SaTScan's .col and .gis tables, which depend on the analysis."""

from atalaia.ingest.satscan.job import SatscanJob
from atalaia.workflows.satscan.layout import Column

# Each figure's name in the .col table, and in the .gis table for a cluster and for a location.
FIGURES = {
    "OBSERVED": ("CLU_OBS", "LOC_OBS"),
    "MEAN_IN": ("CLU_MEAN_I", "LOC_MEAN"),
    "MEAN_OUT": ("CLU_MEAN_O", None),
    "VARIANCE": (None, None),
    "STD": (None, None),
    "EXPECTED": ("CLU_EXP", "LOC_EXP"),
    "ODE": ("CLU_ODE", "LOC_ODE"),
    "REL_RISK": ("CLU_RR", "LOC_RR"),
    "POPULATION": ("CLU_POP", "LOC_POP"),
}


def columns(
    job: SatscanJob, id_width: int, has_coordinates: bool
) -> tuple[list[Column], list[Column]]:
    """Those of the .col table and those of the .gis table."""
    name, rank = Column("LOC_ID", width=id_width), Column("CLUSTER", 0)
    evidence = [Column("P_VALUE", len(str(job.replicates)))]
    if job.period.time == "prospective":
        evidence.append(Column("RECURR_INT", 0))
    if job.gumbel_column:
        evidence.append(Column("GBL_PVALUE", 2))
    place = [Column(axis, 6 if job.space.on_earth else 19) for axis in axes(job)]
    elliptic = job.analysis.has_ellipses
    col = [rank, name]
    if has_coordinates:
        sizes = ["E_MINOR", "E_MAJOR", "E_ANGLE", "E_SHAPE"] if elliptic else ["RADIUS"]
        col += place[:2] + [Column(size, 2) for size in (*sizes, "SPAN")]
    col += [Column("START_DATE", width=16), Column("END_DATE", width=16), Column("NUMBER_LOC", 0)]
    is_ratio = not (job.analysis.model.cases_alone or job.period.adjust_time)
    col += [Column("LLR", 6)] if is_ratio else []
    col += [Column("TEST_STAT", 6)] if elliptic or not is_ratio else []
    digits = {figure: 0 if figure == "OBSERVED" else 2 for figure in figures_of(job)}
    col += evidence + [Column(*pair) for pair in digits.items()]
    gis = [name, rank, *evidence]
    for level in (0, 1):
        gis += [Column(own, digits[one]) for one in digits if (own := FIGURES[one][level])]
    return col, gis + (place[2:] if has_coordinates else [])


def axes(job: SatscanJob) -> tuple[str, ...]:
    """The names of a cluster's two coordinates, and of a location's."""
    on_earth = ("LATITUDE", "LONGITUDE", "LOC_LAT", "LOC_LONG")
    return on_earth if job.space.on_earth else ("X", "Y", "LOC_X", "LOC_Y")


def figures_of(job: SatscanJob) -> list[str]:
    """SaTScan gives none for several data sets, or for categories."""
    analysis, model = job.analysis, job.analysis.model
    if len(analysis.data_sets) > 1 or not model.is_signed:
        return []
    if model.name == "normal":
        return ["OBSERVED", "MEAN_IN", "MEAN_OUT", "VARIANCE", "STD"]
    figures = ["OBSERVED", "EXPECTED", "ODE"]
    if model.has_controls or model.has_population:
        figures.append("REL_RISK")
    if model.has_controls or (model.has_population and not analysis.is_temporal):
        figures.append("POPULATION")
    return figures
