"""A worked example: three simulated banks, and their figures from an independent implementation."""

import numpy as np

from aguante.projection import Banks, Rules, Scenario, bilateral

BANKS = Banks(
    assets=[1000, 500, 200],
    liabilities=[900, 445, 184],
    capital=[100, 55, 16],
    rwa=[680, 400, 135],
    cash=[120, 30, 15],
    deposits=[800, 390, 140],
    gross=[620, 360, 120],
    npl=[18, 14, 9],
    provisions=[24, 14, 6],
    interest_income=np.array([80, 42.8, 16]) / 4,
    interest_expense=np.array([28, 17.6, 7.6]) / 4,
    fees=np.array([16, 8, 2]) / 4,
    provision_expense=np.array([10.8, 8.4, 3.6]) / 4,
    pretax=np.array([17.2, 2.8, -0.4]) / 4,
    loan_interest=np.array([72, 40, 13.6]) / 4,
    fair=[[150, 0], [50, 0], [20, 0]],
    held=[[50, 0], [20, 0], [40, 0]],
    duration=[2, 2, 4],
    wholesale=[60, 40, 14],
    fx_position=[10, 0, -5],
    fx_loans=[0, 36, 36],
    stake=[50, 24, 6],
    insured=[400, 150, 60],
    loans_due=[155, 72, 12],
    deposits_due=[400, 195, 84],
    wholesale_due=[15, 20, 7],
    interbank=bilateral([0, 1], [2, 2], [10, 15], 3),
)
SCENARIO = Scenario(
    quarters=2,
    push=[0.125, 0.2],
    growth_gap=[-0.05, -0.08],
    rate=[0.01, 0.02],
    spread=[0.01, 0.03],
    fx=[0.1, 0.2],
    outflow=[0.04, 0.04],
    no_rollover=[0.25, 0.25],
)
RULES = Rules(minimum=0.09)

# A, B and C in quarter 1, and then in quarter 2.
EXPECTED = {
    "npl": [20.3181, 15.9340, 10.3784, 24.2563, 19.1357, 12.2617],
    "provision_expense": [3.8591, 3.0670, 1.5892, 5.0168, 3.9909, 1.9795],
    "net_interest_income": [12.3118, 5.9270, 1.8701, 11.6841, 5.6414, 1.6202],
    "fees_less_costs": [-6.0500, -3.5250, -1.3062, -6.1300, -3.5650, -1.3163],
    "fx_result": [1.0000, 0, -0.5000, 1.0000, 0, -0.5000],
    "tax": [1.0208, 0, 0, 0.4612, 0, 0],
    "dividends": [1.1910, 0, 0, 0.5380, 0, 0],
    "revaluation": [-5.8816, -1.9605, -1.5377, -6.3023, -2.1008, 0],
    "run": [0, 0, 0.5838, 0.3130, 0.4870, 1.0000],
    "demanded": [35.7500, 20.6000, 38.2900, 110.7543, 90.9852, 40.5179],
    "from_cash": [35.7500, 20.6000, 11.8639, 71.7471, 1.9003, 2.0661],
    "from_loans": [0, 0, 2.7405, 37.2340, 17.0432, 2.6249],
    "from_fair": [0, 0, 18.2077, 1.7732, 41.9083, 0],
    "from_fund": [0, 0, 5.4779, 0, 24.0000, 5.0289],
    "from_held": [0, 0, 0, 0, 6.1334, 30.3362],
    "unpaid": [0, 0, 0, 0, 0, 0.4619],
    "fire_sale_loss": [3.9756, 1.3252, 0.2546, 16.1167, 3.8894, 9.6638],
    "interbank_loss": [0, 0, 0, 9.5106, 14.2659, 0],
    "equity": [91.3338, 51.0493, 12.6823, 59.9422, 28.8786, 0.8429],
    "rwa": [679.8261, 403.2656, 134.7617, 635.9812, 383.9265, 134.3034],
    "ratio": [0.134349, 0.126590, 0.094109, 0.094252, 0.075219, 0.006276],
    "market_ratio": [0.129516, 0.123331, 0.063730, 0.077275, 0.068086, 0.006276],
    "shortfall": [0, 0, 0, 0, 5.6747, 11.2444],
    "failures": [0, 0, 0, 0, 0, 1],
    "payout": [0, 0, 0, 0, 0, 46.6101],
    "insurer_loss": [0, 0, 0, 0, 0, 0],
}
