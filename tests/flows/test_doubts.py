"""The doubts that take several filings to see, and that a run publishes."""

from tests.tasks.validate.test_plausibility import balance


def test_doubtful_filings_load_with_a_warning_until_they_are_corrected(space):
    def warned():
        return space.pairs(
            "SELECT bank, string_agg(message) FROM findings WHERE severity = 'warning' AND file_id IS NULL "
            "GROUP BY bank"
        )

    sound = (1000, 900, 90, 10)
    space.file("april.csv", balance("2024-04", OFF=sound, UNIT=sound, LATE=sound, FINE=sound))
    may = space.file(
        "may.csv", balance("2024-05", OFF=(1000, 900, 80, 10), UNIT=(100_000,), FINE=(9000, 8000, 910, 90))
    )
    checked = space.command("check", may)
    assert (
        checked.status,
        "may.csv, row 2: OFF, 2024-05: total_assets of 1,000 differ by 10" in checked.err,
    ) == (0, True)
    space.run()
    assert set(warned()) == {"OFF", "UNIT", "LATE"}
    assert "jumps from 1,000 in 2024-04 to 100,000" in warned()["UNIT"]
    assert "filed for 2024-04, and is missing for 2024-05" in warned()["LATE"]
    space.file("again.csv", balance("2024-05", OFF=sound, UNIT=sound, LATE=sound))
    space.run()
    assert warned() == {}


def test_a_bank_that_files_after_it_has_ended(space):
    space.file("banks.csv", "bank,until\nGONE,2024-04\nLAST,2024-05\n")
    space.file("balance.csv", balance("2024-05", GONE=(1,), LAST=(1,)))
    told = space.run("--only", "indicators").err
    assert "GONE ended in 2024-04, but has figures for 2024-05" in told
    assert "LAST ended" not in told


def test_what_several_models_find_is_published_once(space):
    space.file("liquidity.csv", "period,bank,line,amount\n2024-05,A,cash,30\n2024-05,A,loans_retail,170\n")
    space.run()
    assert len(space.rows("FROM findings WHERE message LIKE '%undated%'")) == 1
