"""A plan is the same whether it is made from a scan's result or from the scan's files."""

import pytest

from atalaia import Planning, plan_tests, scan_table, write_results
from atalaia.plan.findings import findings_from_scan
from atalaia.plan.planner import make_plan
from atalaia.report.plan.files import plan_document
from atalaia.report.scan.backdrop import ground_of
from atalaia.workflows.demo.city import generate_city
from tests.plan.test_outside import broad_outbreak
from tests.samples import blocks, long_outbreak, street

SCANS = {
    "areas": lambda: scan_table(
        long_outbreak(), max_share=0.15, areas=blocks(long_outbreak()), area_key="code"
    ),
    "places": lambda: scan_table(long_outbreak(), max_share=0.15),
    "people": lambda: scan_table(generate_city(), replicates=99),
    "residents on a plane": lambda: scan_table(
        broad_outbreak(1).rename(columns={"tested": "population", "positive": "cases"}),
        crs="cartesian",
    ),
    "no cluster": lambda: scan_table(street([10] * 6)),
}


@pytest.mark.parametrize("name", SCANS)
def test_a_result_and_its_files_give_the_same_plan(name, tmp_path):
    result = SCANS[name]()
    planning = Planning(tests=60)
    direct = make_plan(findings_from_scan(result, name, ground_of(result)), planning, None)
    write_results(result, tmp_path, title=name)
    assert direct.tests == 60
    assert plan_document(direct) == plan_document(plan_tests(planning, scan=tmp_path))
