"""Settings past a stated limit are refused before any work is done on them."""

import pytest

from tests.helpers import ROOT
from thief.params import load_params
from thief.support.errors import InputError

SHIPPED = (ROOT / "params.yaml").read_text(encoding="utf-8")


def doubling(pattern):
    return "a0: &a0 {x: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {pattern.format(f'*a{n}')}\n" for n in range(60))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SHIPPED.replace("window: 364", "window: 1000000"), "window: should be less than or equal to 20000"),
        (SHIPPED.replace('"2025-07-31"', '"9999-12-31"'), "not in the years 1980 to 2099"),
        (SHIPPED.replace("workers: 0", "workers: 100000"), "workers: should be less than"),
        (SHIPPED.replace("seed: 1", "max_gap_days: 10000000"), "max_gap_days: should be less than"),
        ("a: " + "[" * 2000 + "]" * 2000, "line 1: is nested over 30 levels"),
        (doubling("[{0}, {0}]"), "passes the limit of 50,000 values"),
        (doubling("{{<<: [{0}, {0}]}}"), "passes the limit of 50,000 values"),
        ("a: &a [*a]", "passes the limit of 50,000 values"),
        ("#" * 1_000_001, "holds over 1,000,000 bytes"),
    ],
    ids=range(9),
)
def test_past_a_limit(tmp_path, text, cause):
    (tmp_path / "params.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        load_params(tmp_path / "params.yaml")


def test_an_alias_within_the_limits_is_read(tmp_path):
    fleet = "batteries:\n  north: &size {power_mw: 3}\n  south: {<<: *size, capacity_mwh: 9}\n"
    (tmp_path / "params.yaml").write_text(SHIPPED + fleet, encoding="utf-8")
    assert load_params(tmp_path / "params.yaml").battery_named("south").real.power_mw == 3
