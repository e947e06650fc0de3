"""`python -m benchmarks [NAME ...]`. AGUANTE_TEST_DATA names the real data; without it, all is simulated."""

import os
import sys
import warnings
from pathlib import Path

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def main() -> None:
    from benchmarks import commands, loading, models, projection, scale, solvers

    in_process = (
        solvers.garch,
        solvers.merton,
        models.macro,
        models.liquidity,
        models.contagion,
        projection.projection,
        loading.loading,
    )
    whole = (commands.server, commands.backfill, commands.banks, commands.history)
    large = (scale.files, scale.resending, scale.ledger, scale.fdic, scale.quarters, scale.backtest)
    every = {one.__name__: one for one in (*in_process, *whole, *large)}
    if unknown := set(sys.argv[1:]) - every.keys():
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(every)}.")
    warnings.simplefilter("ignore")
    data = Path(folder) if (folder := os.environ.get("AGUANTE_TEST_DATA")) else None
    print("| Work | Ratio | Target | | Measured |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or every:
        for ratio in every[name](data):
            print(ratio, flush=True)


if __name__ == "__main__":
    main()
