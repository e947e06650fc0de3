import pytest

from tests.tasks.read.samples import read


def balance(period, **banks):
    items = ("total_assets", "total_liabilities", "equity", "net_income")
    rows = (
        f"{period},{bank},{item},{amount}\n"
        for bank, own in banks.items()
        for item, amount in zip(items, own, strict=False)
    )
    return "period,bank,item,amount\n" + "".join(rows)


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("period,bank,ratio,value\n2024-05,A,capital_ratio,12.5", 1),
        ("period,bank,ratio,value\n2024-05,A,capital_ratio,12.5%\n2024-05,A,provision_coverage,2.5", 0),
        ("date,risk_free_rate,vix\n2024-05-30,5.2,20\n2024-05-31,5.3,20", 1),
        (
            "period,bank,security,kind,market_value,maturity,yield,rate_index,risk_weight\n2024-05,A,x,zero,1,2030-01-31,6.5,other,0",
            1,
        ),
    ],
)
def test_a_percentage_where_a_fraction_is_due(text, warnings):
    result = read(text)
    assert (result.errors, len(result.warnings)) == ([], warnings)
    assert all("looks like a percentage" in one for one in result.warnings)


@pytest.mark.parametrize(
    ("known", "new", "is_near"),
    [
        ("ANDINO", "ANDNO", True),
        ("PICHINCHA", "PICHICNHA", True),
        ("Andino", "Banco Andino S.A.", True),
        ("0870", "870", True),
        ("BANK001", "BANK002", False),
        ("Banco Norte A", "Banco Norte B", False),
        ("BAC", "BBC", False),
    ],
)
def test_a_new_name_that_nearly_matches_a_known_one(space, known, new, is_near):
    space.command("ingest", space.file("a.csv", balance("2024-04", **{known: (1,)})))
    loaded = space.command("ingest", space.file("b.csv", balance("2024-05", **{new: (1,)})))
    assert (loaded.status, f'"{new}" is a new bank, and nearly matches "{known}"' in loaded.err) == (
        0,
        is_near,
    )
