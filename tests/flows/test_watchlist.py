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
