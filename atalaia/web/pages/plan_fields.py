"""The fields of a plan's forms. Where a plan names its unit, their labels do not speak of tests."""

from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.plan.model import Plan
from atalaia.plan.options import MOST_TESTS, Planning
from atalaia.store import nights
from atalaia.store.nights import Heading
from atalaia.web.pages.forms import Field

PERCENTS = ("comparison_share", "uptake", "positivity")
USUAL_FIELDS = 3


def option_fields(headings: list[Heading], unit: str = "") -> list[Field]:
    """The first `USUAL_FIELDS` are always in view."""
    analyses = {one.key: one.title for one in headings if one.makes_zones}
    first = nights.foremost(headings).key if headings else None
    return [
        Field(
            "tests",
            _("Number of {unit}", unit=unit) if unit else _("Tests available"),
            low=1,
            high=MOST_TESTS,
            required=True,
        ),
        Field("mobile", _("Mobile units"), Planning.mobile, high=1000),
        Field(
            "comparison_share",
            _("For comparison, %"),
            round(100 * Planning.comparison_share),
            high=100,
            whole=False,
            hint=_("Drawn outside the zones, to judge the plan by."),
        ),
        Field("analysis", _("Analysis"), first, choices=analyses),
        Field(
            "rule",
            _("Rule"),
            Planning.rule,
            choices={"surface": _("Follow the risk surface"), "study": _("The study's, by zones")},
        ),
        Field(
            "unit",
            _("What is allocated"),
            Planning.unit,
            hint="" if unit else _("In the plural, such as house visits. Empty is tests."),
            longest=40,
        ),
        Field("least_tests", _("Least for a team"), Planning.least_tests, 1, MOST_TESTS),
        Field("walk_m", _("Walking distance, metres"), Planning.walk_m, 50, 100_000),
        Field(
            "capacity",
            _capacity_label(unit),
            None,
            1,
            MOST_TESTS,
            hint=_("Where it is not known. Empty is no limit."),
        ),
        Field("max_sites", _("Most sites"), None, 1, 500, hint=_("Empty leaves it to the plan.")),
        Field(
            "uptake",
            _("Residents who could be reached, %")
            if unit
            else _("Residents who could be tested, %"),
            round(100 * Planning.uptake),
            0.1,
            100,
            whole=False,
        ),
        Field(
            "positivity",
            _("Usual share with a find, %") if unit else _("Usual positivity, %"),
            None,
            0.1,
            99,
            whole=False,
            hint=_("Outside the zones, if you know it."),
        ),
    ]


def accuracy_fields(plan: Plan) -> list[Field]:
    labels = _("Sensitivity of the test, %"), _("Specificity of the test, %")
    if plan.planning.unit:
        labels = _("Sensitivity, %"), _("Specificity, %")
    return [
        Field(name, label, 100, 1, 100, whole=False)
        for name, label in zip(("sensitivity", "specificity"), labels, strict=True)
    ]


def in_form_words(text: str, unit: str = "") -> str:
    """A plan's note or error. One that names a command's option names the form's field instead."""
    if not isinstance(text, Message):
        return text
    match text.code:
        case "plan.heavy_load":
            return _(
                "One team gets {n}, as its site states no capacity. To limit that, fill in "
                "“{field}” under “More options”, or edit the health unit.",
                n=text.values["n"],
                field=_capacity_label(unit),
            )
        case "plan.no_site_placed":
            return _("No site has a position of its own. Edit the sites, or add mobile units.")
        case "plan.no_site_testing":
            return _("No site is switched on for tests. Switch some on, or add mobile units.")
        case "plan.solver_out_of_time":
            return _(
                "The solver ran out of time, and the sites may be up to {gap:.1%} short of the "
                "best.",
                gap=text.values["gap"],
            )
        case "plan.none_in_time":
            return _("No plan was found in the time allowed. Try again with fewer sites.")
    return text


def _capacity_label(unit: str) -> str:
    return _("Most that a site can do") if unit else _("Tests a site can do")
