"""The accounts that an explanation cites."""

from schemas.settings.history import read_settings
from tasks.explain.accounts import accounts_behind
from tasks.inputs.in_force import read_in_force
from warehouse.migrate import open_warehouse
from warehouse.workspace import Workspace

MAPPING = '[accounts]\nnested = false\nbalance.equity = ["Capital", "-Own shares?"]'


def cited(study):
    study.in_force()
    workspace = Workspace(study.root)
    with open_warehouse(workspace) as connection:
        in_force = read_in_force(connection, read_settings(workspace.settings_file))
        rows = accounts_behind(
            connection, in_force, "A", {"balance": in_force.indexes["balance"].plain_rows()}
        )
    return rows[["account", "currency", "weight", "amount", "file"]].fillna("").to_numpy().tolist()


def test_an_account_is_cited_in_each_of_its_currencies(study):
    study.settings(MAPPING)
    rows = ["2024-06,A,Capital,7,PEN", "2024-06,A,Capital,3,USD", "2024-06,A,Own shares,1,PEN"]
    study.file("a.csv", "\n".join(["period,bank,account,amount,currency", *rows]))
    assert sorted(cited(study)) == [
        ["Capital", "PEN", 1, 7, "a.csv"],
        ["Capital", "USD", 1, 3, "a.csv"],
        ["Own shares", "PEN", -1, 1, "a.csv"],
    ]


def test_of_two_charts_only_the_one_that_gave_the_figure_is_cited(study):
    study.settings(MAPPING)
    layout = study.root / "pack" / "layouts" / "summary.toml"
    layout.parent.mkdir(parents=True)
    layout.write_text("""
        [tables.lines]
        header = ["Lender", "Month", "Line", "Sum"]
        bank = "Lender"
        period = "Month"
        account = "Line"
        amount = "Sum"
        [accounts.balance]
        equity = ["Capital"]
        deposits = ["Savings"]
    """)
    study.file("a.csv", "period,bank,account,amount\n2024-06,A,Capital,7\n2024-06,A,Savings,5")
    study.file("b.csv", "Lender,Month,Line,Sum\nA,2024-06,Capital,8\nA,2024-06,Savings,60")
    assert cited(study) == [["Savings", "", 1, 60, "b.csv"], ["Capital", "", 1, 7, "a.csv"]]
