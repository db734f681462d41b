"""The layer of prevalence and the number needed to exclude."""

from atalaia.core.messages import Message
from atalaia.report.risk.files import NNE_FILES, nne_files
from atalaia.report.risk.prevalence import VIEW
from atalaia.settings.diseases import Disease
from atalaia.settings.risk import RiskLayers
from atalaia.sim.nne import Estimate
from atalaia.sim.prevalence import AreaPrevalence, Prevalence, point_prevalence, weekly_counts
from atalaia.workflows.risk_layers.inputs import LATE_CASES, LayerInputs, applies
from atalaia.workflows.risk_layers.table import RiskLayer

PREVALENCE_WEEKS = 12


def city_prevalence(inputs: LayerInputs) -> Prevalence:
    inputs.require("prevalence")
    areas, people = inputs.populated_areas()
    risk = inputs.city.settings.risk
    infectious_days = _infectious_days(risk, inputs.disease)
    days, counts = weekly_counts(inputs.daily_cases, inputs.day, infectious_days, PREVALENCE_WEEKS)
    # Weeks before the first case are left out, since their files may never have been imported.
    first = int(counts.any(axis=0).argmax())
    days, counts = days[first:], counts[:, first:]
    factor = risk.under_reporting
    missed = Estimate(factor, *(risk.under_reporting_interval or (factor, factor)))
    assumptions = Message(
        "layer.prevalence_assumptions",
        "Days that a case is infectious: {days}. Infections for each case: {factor:g}.",
        days=infectious_days,
        factor=factor,
    )
    return Prevalence(
        title=inputs.title,
        days=tuple(days),
        whole=tuple(point_prevalence(counts[people > 0].sum(axis=0), people.sum(), missed)),
        areas=tuple(
            AreaPrevalence(key=key, name=name, series=tuple(point_prevalence(own, size, missed)))
            for key, name, own, size in zip(areas.keys, areas.labels, counts, people, strict=True)
        ),
        exclusion=risk.nne,
        has_nne=applies(inputs.city.settings, inputs.syndrome, "nne"),
        notes=(assumptions, LATE_CASES),
    )


def _infectious_days(risk: RiskLayers, disease: Disease) -> int:
    """What the city set for the disease, or else what it set in [risk], or else the preset's."""
    if "infectious_days" in risk.model_fields_set and not disease.has_own_infectious_days:
        return risk.infectious_days
    return disease.infectious_days or risk.infectious_days


LAYER = RiskLayer(
    title=Message("layer.prevalence", "Prevalence and NNE"),
    make=city_prevalence,
    view=VIEW,
    files=nne_files,
    file_names=NNE_FILES,
)
