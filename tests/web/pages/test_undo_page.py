from playwright.sync_api import expect

from tests import town


def test_an_analyst_undoes_a_wrong_upload(home, server, visit):
    town.load(home, "cases", [{"id": 1, "area": "Sudeste", "date": "2024-03-01"}])
    before = town.query(home, "SELECT id, area_id FROM official_case")
    rows = "id,area,date,result\n1,Noroeste,2024-03-01,\n2,Noroeste,2024-03-02,negative"
    page = visit("analyst")
    page.goto("/data?lang=pt")
    file = {"name": "errado.csv", "mimeType": "text/csv", "buffer": rows.encode()}
    page.locator('form[action="/data/upload"] [type=file]').set_input_files(file)
    page.locator('form[action="/data/upload"] button').click()
    expect(page.locator("main")).to_contain_text("As linhas contam como 1 caso e 1 controle")
    page.locator('form[action$="/confirm"] button').click()
    expect(page.get_by_role("link", name="Desfazer a carga 2")).to_be_visible()

    viewer = visit("viewer")
    viewer.goto("/data")
    expect(viewer.locator("main")).to_contain_text("2. errado.csv")
    assert viewer.get_by_role("link", name="Undo load").count() == 0
    assert viewer.request.get("/data/loads/2/undo").status == 403

    page.goto("/data")
    page.get_by_role("link", name="Desfazer a carga 2").click()
    expect(page.locator("main")).to_contain_text("remove 1 registro que nenhuma outra carga trouxe")
    expect(page.locator("main")).to_contain_text("restaura 1 registro")
    assert town.count(home, "official_case") == 2
    page.get_by_role("button", name="Desfazer esta carga").click()
    expect(page.get_by_role("status")).to_contain_text("A carga 2 foi desfeita.")
    assert town.query(home, "SELECT id, area_id FROM official_case") == before
    assert town.query(home, "SELECT who FROM audit WHERE action = 'undo'") == [("analyst",)]
    page.get_by_role("link", name="Voltar às cargas").click()
    expect(page.locator("tr", has_text="errado.csv")).to_contain_text("Desfeita")
