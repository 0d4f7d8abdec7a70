"""Real exports, where the folder of samples stands beside the project."""

import csv
from pathlib import Path

import pytest

from thief.errors import InputError
from thief.market.files import read_files
from thief.params import MarketParams

FORMATS = Path(__file__).parents[4] / "shared" / "formats"
GERMANY = MarketParams(timezone="Europe/Berlin", zone="DE-LU")
pytestmark = pytest.mark.skipif(not FORMATS.is_dir(), reason="no real exports here")


def test_every_expected_reading():
    for row in csv.DictReader((FORMATS / "expected.csv").read_text().splitlines()):
        table = read_files([FORMATS / row["file"]], MarketParams(timezone=row["timezone"], zone=row["zone"])).table
        assert table.loc[row["time"], row["column"]] == pytest.approx(float(row["value"]), abs=1e-3), row


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("smard_en_actual_load_2022spring.csv", "Forecasted consumption"),
        ("energycharts_de_2023spring.csv", "EXAA"),
        ("entsoe_old_price_DELU_15min_2023autumn.csv", "EXAA"),
        ("investing_de_btc.csv", "not known to be a fuel"),
        ("entsoe_api_BE_60M_15M_mix.xml", "not the zone DE-LU"),
    ],
)
def test_refusals(name, cause):
    with pytest.raises(InputError, match=cause):
        read_files([FORMATS / name], GERMANY)


def test_parts_with_one_header_add_up_whatever_their_names_and_a_copy_counts_once(tmp_path):
    for number, part in enumerate(["solar", "onshore", "offshore", "onshore"]):
        (tmp_path / f"{number}.csv").write_bytes(next(FORMATS.glob(f"entsoe_new_{part}*")).read_bytes())
    table = read_files(list(tmp_path.iterdir()), GERMANY.model_copy(update={"resolution": 15})).table
    assert table.loc["2025-10-24 02:00", "res_forecast"] == pytest.approx(40006.55 + 3589)
