"""Many files at once: in lots when they are new, and unread when they are not."""

import os
import random

import pytest

from tasks.ingest import contents, lots
from tests.tasks.read.stored import sql

BALANCE, LIQUIDITY = "period,bank,item,amount\n", "period,bank,line,amount\n"
ODD = [
    BALANCE + "2023-01,BANK 3,total_assets,77\n",  # corrects another
    BALANCE + "2023-02,bank 4,cash,5\n",
    BALANCE + "2022-01,Bank 5,total_assets,much\n",
    BALANCE + "2022-02,Bank 5,total_asets,1\n",
    BALANCE + "2022-03,Bank 5,total_assets,10\n2022-03,Bank 5,deposits,900\n",  # implausible
    BALANCE + '2022-04,Bank 5,total_assets,"1.234"\n2022-04,Bank 5,cash,"0,5"\n',
    BALANCE + "2022-05,Bank 5,total_assets,1.234\n2022-05,Bank 5,cash,0.5\n",
    BALANCE + "2099-01,Bank 5,total_assets,1\n",
    BALANCE + "2023-01,Pichincha,total_assets,123456.789\n",
    BALANCE + "2023-01,Twin,total_assets,123456.789\n",
    BALANCE + "2023-01,Pichincha Nacional,total_assets,8\n",
    LIQUIDITY + "2023-01,Pichinca,cash,8\n",
    LIQUIDITY + "2023-01,Andino,cash,8\n",
    BALANCE + "2023-02,ANDINO,cash,8\n",
    "period,bank,item,amount,remark\n2022-06,Bank 5,cash,1,seen\n",
    "period,bank,ratio,value\n2023-01,Bank 1,npl_ratio,4\n",
    "period,lender,borrower,amount\n2023-01,Bank 1,Abroad,4\n",
    "bank,aliases\nBank 2,Bank 7\n",
    "date,series,value\n2023-01-31,m1,4\n",
    "nothing like a form\n",
    BALANCE + "2023-01,Bank 0,total_assets,1000.5\n2023-01,Bank 0,equity,100\n",  # the bytes of another
]
STORED = (
    "SELECT file_id, name, checksum, options, path, modified_at FROM files",
    "SELECT * EXCLUDE (loaded_at) FROM loads",
    "SELECT * EXCLUDE (filing_id) FROM filings",
    "FROM spellings",
    "SELECT * EXCLUDE (position) FROM findings",
    *(
        f"SELECT file_id, own.* EXCLUDE (filing_id) FROM filed_{form} AS own JOIN filings USING (filing_id)"
        for form in ("balance", "liquidity", "ratios", "interbank")
    ),
)


def ordinary():
    for month in range(1, 4):
        for number in range(8):
            whose = f"2023-{month:02d},Bank {number}"
            yield BALANCE + f"{whose},total_assets,{1000.5 + number}\n{whose},equity,100\n"
            if number % 2:
                yield LIQUIDITY + f"{whose},cash,{number}\n{whose},financial,9\n"


@pytest.mark.parametrize("seed", range(int(os.environ.get("AGUANTE_FUZZ", 1))))
def test_lots_store_and_say_what_the_files_would_one_by_one(new_study, monkeypatch, seed):
    texts = [*ordinary(), *ODD]
    random.Random(seed).shuffle(texts)
    stored_together = []
    store = lots._Lot.store
    monkeypatch.setattr(lots._Lot, "store", lambda lot: stored_together.append(lot) or store(lot))
    outcomes = []
    for fewest in (1000, 2):
        monkeypatch.setattr(lots, "_FEWEST", fewest)
        study = new_study()
        for number, text in enumerate(texts):
            study.file(f"{number}.csv", text)
            if number == 9:
                study.file("unknown.type", BALANCE + "2021-01,Bank 5,cash,1\n")
        outcomes.append([study.command("ingest"), *(sql(study, f"{query} ORDER BY ALL") for query in STORED)])
    assert outcomes[1] == outcomes[0]
    assert len(stored_together) > 3


@pytest.fixture
def read(monkeypatch):
    """The names of the files whose bytes are read."""
    names = []
    file_bytes = contents.file_bytes
    monkeypatch.setattr(contents, "file_bytes", lambda path: names.append(path.name) or file_bytes(path))
    return names


def test_an_untouched_file_is_not_read_again_and_a_disguised_change_is_loaded(study, monkeypatch, read):
    monkeypatch.setattr(contents, "_SETTLED_NS", -1)
    study.file("other.csv", BALANCE + "2024-04,A,cash,1\n")
    path = study.file("may.csv", BALANCE + "2024-05,A,cash,10\n")
    study.command("ingest")
    read.clear()
    assert "2 files had been read before" in study.command("ingest").out
    assert "not yet read" not in study.command("status").out
    assert read == []

    before = path.stat()
    with path.open("r+") as same_file:
        same_file.write(BALANCE + "2024-05,A,cash,20\n")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "not yet read: may.csv" in study.command("status").out
    assert "may.csv: balance; 1 filing loaded" in study.command("ingest").out
    assert set(read) == {"may.csv"}


def test_a_file_that_has_only_just_changed_is_read_again(study, monkeypatch, read):
    monkeypatch.setattr(contents, "_SETTLED_NS", 3600 * 10**9)
    study.file("may.csv", BALANCE + "2024-05,A,cash,10\n")
    study.command("ingest")
    read.clear()
    study.command("ingest")
    assert read == ["may.csv"]
