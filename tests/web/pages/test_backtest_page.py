from playwright.sync_api import expect

from tests import town, weeks


def test_an_analyst_runs_a_backtest_and_a_viewer_reads_it(home, visit):
    page = visit("analyst")
    page.goto("/")
    page.get_by_role("link", name="Backtest").click()
    page.get_by_role("button", name="Run the backtest").click()
    expect(page.get_by_role("alert")).to_contain_text("Too few weeks for a backtest")

    weeks.load_into_town(home, [*town.NAMES[:3], town.NASTY])
    page.get_by_label("Tests in each plan").fill("100")
    page.get_by_label("Capacity").fill("100")
    with town.holding(home, "LOCK official_case") as release:
        page.get_by_role("button", name="Run the backtest").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        token = page.locator("[name=csrf]").first.input_value()
        again = page.request.post("/backtest", form={"csrf": token})
        assert (again.status, "A backtest is running" in again.text()) == (422, True)
        release()
    # Sudeste has three of the town's six cases a day, and every way but population finds it.
    expect(page.get_by_role("row", name="Atalaia's plan 2.00")).to_be_visible()
    expect(page.get_by_text("The plan did not beat sorting a spreadsheet")).to_be_visible()
    rows = page.request.get("/backtest/backtest.csv").text().splitlines()
    assert [row.split(",")[4:7] for row in rows[1:]] == [["100", "2.0", "1.0"]] * 4

    reader = visit("viewer", locale="pt-BR")
    reader.goto("/backtest")
    expect(reader.get_by_text("O plano não superou")).to_be_visible()
    assert reader.locator("main button, main a").count() == 0
