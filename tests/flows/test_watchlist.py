"""The watchlist, from a run to the marts and the terminal."""


def test_every_run_refreshes_the_watchlist_and_shows_it(space):
    space.file(
        "liquidity.csv",
        "period,bank,line,amount\n2023-11,GONE,cash,1\n2023-12,A,cash,9\n2023-12,A,retail_less_stable,100\n2023-12,EDGE,cash,0.3\n2023-12,EDGE,retail_less_stable,3\n",
    )
    assert "A: lcr" in space.run("--only", "lcr").out
    assert space.pairs("SELECT entity, signal FROM watchlist") == {"A": "lcr", "GONE": "missing_filing"}
    space.settings("watchlist.lcr = 0.5")
    assert "Stale: 2023-12 (watchlist)" in space.command("status").out
    space.run("--only", "indicators")
    assert space.pairs("SELECT entity, signal FROM watchlist") == {"GONE": "missing_filing"}


def test_a_bank_too_broken_to_model_is_watched_and_its_doubts_stand_beside_it(space):
    items = [
        "HOLE,equity,-50",
        "HOLE,total_assets,900",
        "CUT,regulatory_capital,1000",
        "CUT,risk_weighted_assets,71",
    ]
    space.file("balance.csv", "period,bank,item,amount\n" + "".join(f"2024-05,{row}\n" for row in items))
    space.file("loans.csv", "period,bank,segment,gross,provisions\n2024-05,CUT,commercial,3600,108\n")
    space.run("--only", "indicators,solvency", report=True)
    assert space.pairs("SELECT entity, signal FROM watchlist") == {
        "HOLE": "negative_capital",
        "CUT": "no_stressed_ratio",
    }
    assert space.rows("FROM solvency") == []
    page = (space.root / "reports" / "2024-05-en.html").read_text()
    pages = {article.split()[0]: article for article in page.split("<h3>")[1:]}
    assert "1,408.5% of risk_weighted_assets" in pages["CUT"]
    assert "⚠" not in pages["HOLE"].partition("</article>")[0]
