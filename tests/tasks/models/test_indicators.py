import pytest


@pytest.fixture(scope="module")
def ran(new_study):
    study = new_study()
    study.file(
        "balance.csv",
        """
        period,bank,item,amount
        2024-05,A,total_assets,1000
        2024-05,A,available_funds,100
        2024-05,A,short_term_deposits,400
        2024-05,B,total_assets,500
        2024-05,B,short_term_deposits,100
        2024-05,D,equity,1
        """,
    )
    study.file(
        "loans.csv",
        """
        period,bank,segment,gross,provisions,nonperforming
        2024-05,A,consumer,300,12,6
        2024-05,A,housing,100,4,2
        2024-05,B,consumer,100,3,0
        2024-05,C,consumer,100,3,5
        2024-05,C,housing,100,3,
        """,
    )
    study.file(
        "ratios.csv",
        """
        period,bank,ratio,value
        2024-05,A,short_term_cover,0.9
        2024-05,B,short_term_cover,0.5
        2024-05,C,short_term_cover,0.7
        2024-05,C,absorption,0.6
        """,
    )
    study.run()
    return study


def values(study, indicator):
    return study.pairs("SELECT entity, value FROM indicators WHERE indicator = ?", indicator)


def test_a_pool_covers_only_the_banks_that_have_the_figure(ran):
    assert values(ran, "total_assets") == {"A": 1000, "B": 500, "system": 1500}
    sql = "SELECT indicator, banks FROM indicators WHERE level = 'system' AND indicator IN ?"
    assert ran.pairs(sql, ["total_assets", "gross_loans"]) == {"total_assets": 2, "gross_loans": 3}


def test_a_segment_with_no_nonperforming_figure_does_not_count_as_zero(ran):
    assert values(ran, "npl_ratio") == {"A": 0.02, "B": 0, "system": 0.016}


def test_a_zero_denominator_is_null(ran):
    assert values(ran, "provision_coverage") == {"A": 2, "B": None, "system": 19 / 8}


def test_a_filed_ratio_stands_in_for_missing_components_and_pools_by_its_denominator(ran):
    assert values(ran, "short_term_cover") == {"A": 0.25, "B": 0.5, "C": 0.7, "system": 150 / 500}


def test_other_filed_ratios_pass_through_for_their_bank(ran):
    assert values(ran, "absorption") == {"C": 0.6}


def test_a_bank_with_no_indicator_is_skipped(ran):
    assert ran.row("FROM model_status WHERE model = 'indicators' AND entity = 'D'")["status"] == "skipped"


def test_a_filed_ratio_that_contradicts_its_filed_components_is_told(ran):
    found = ran.row("FROM findings WHERE model = 'indicators'")
    assert found["bank"] == "A"
    assert "filed as 0.9, but its available_funds over short_term_deposits is 0.25" in found["message"]


def test_profit_is_a_years_and_deposit_growth_is_of_the_banks_that_filed_a_year_ago(study):
    study.file(
        "balance.csv",
        """
        period,bank,item,amount
        2023-03,A,deposits,800
        2023-03,A,net_profit,2
        2023-12,A,net_profit,12
        2024-03,A,net_profit,5
        2024-03,A,deposits,880
        2024-03,A,total_assets,1000
        2024-03,B,net_profit,-1
        2024-03,B,deposits,400
        2024-03,B,total_assets,500
        2024-03,C,total_assets,500
        """,
    )
    study.run("indicators")
    sql = "SELECT entity, value FROM indicators WHERE indicator = ?"
    profits = {"A": 5 + 12 - 2, "B": -1 * 4}
    assert study.pairs(sql, "return_on_assets") == pytest.approx(
        {"A": profits["A"] / 1000, "B": profits["B"] / 500, "system": sum(profits.values()) / 1500}
    )
    assert study.pairs(sql, "deposit_growth") == pytest.approx({"A": 0.1, "system": 0.1})
    assert study.pairs(sql, "deposits") == {"A": 880, "B": 400, "system": 1280}
