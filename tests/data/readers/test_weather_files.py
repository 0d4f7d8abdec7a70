import numpy as np
import pytest

from thief.data.readers import read_weather
from thief.params import MarketParams
from thief.support.errors import InputError

ABOVE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"


def read(folder, files, **market):
    for name, text in files.items():
        (folder / name).write_text(text)
    return read_weather([folder / name for name in files], MarketParams(timezone="Europe/Berlin", **market))


def hours(header, *values, start=0):
    return "\n".join([header, *(f"2024-01-15T{hour:02}:00,{value}" for hour, value in enumerate(values, start))])


def export(latitude, *values):
    return f"{ABOVE}\n{latitude},11.5,524.0,7200,Europe/Berlin,GMT+2\n\n" + hours("time,temp (°C)", *values, start=1)


def test_files_split_by_time_place_and_variable_merge(tmp_path):
    files = {
        "a.csv": hours("time,Wind Speed Kiel (m/s)", 1, 2),
        "b.csv": hours("time,wind_speed_kiel", 2, 3, start=1),
        "c.csv": hours("time,cloud_ulm,summary", "4,fair", "5,rain"),
        "d.csv": "Datum;Stunde;Cloud Kiel [%]\n15.01.2024;1;6,5\n15.01.2024;2;7\n",
        "README.md": hours("date,version", 1, 2),
        "notes.txt": "Bought in January.",
    }
    table = read(tmp_path, files, columns={"price": "cloud_ulm", "time": "elsewhere"})
    assert list(table) == ["cloud_kiel", "cloud_ulm", "wind_speed_kiel"] and len(table) == 24
    np.testing.assert_array_equal(table[:3], [[6.5, 4, 1], [7, 5, 2], [np.nan, np.nan, 3]])


def test_utc_hours_land_on_the_fixed_clock_at_the_markets_resolution(tmp_path):
    text = "time,wind_kiel\n2024-03-31T00:00Z,1\n2024-03-31T01:00Z,3"
    table = read(tmp_path, {"a.csv": text}, resolution=15)
    assert len(table) == 96 and list(table["wind_kiel"][4:16]) == [1] * 4 + [2] * 4 + [3] * 4


def test_open_meteos_offset_holds_in_winter_too(tmp_path):
    assert list(read(tmp_path, {"a.csv": export(48.1, 5, 6)}, file_timezone="UTC")["temp"][:2]) == [5, 6]


def test_open_meteos_places_stay_apart_in_several_files_or_in_one(tmp_path):
    apart = read(tmp_path, {"a.csv": export(48.1, 5, 6), "b.csv": export(53.5, 7, 8)})
    assert apart.iloc[0].to_dict() == {"temp_4810n1150e": 5, "temp_5350n1150e": 7}
    text = (
        f"location_id,{ABOVE}\n0,48.1,11.5,5,3600,CET,CET\n1,53.5,11.5,5,7200,EET,EET\n\nlocation_id,time,temp (°C)\n"
        "0,2024-01-15T00:00,5\n0,2024-01-15T01:00,6\n1,2024-01-15T01:00,7\n1,2024-01-15T02:00,8"
    )
    assert read(tmp_path, {"c.csv": text}).equals(apart)


def test_stacked_places_get_their_own_columns(tmp_path):
    text = "time,city,wind\n2024-01-15 00:00,Kiel,1\n2024-01-15 00:00,Köln,2"
    assert read(tmp_path, {"a.csv": text}).iloc[0].to_dict() == {"wind_kiel": 1, "wind_koln": 2}


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.csv": hours("time,x", 1, 2), "b.csv": hours("time,X", 1, 3)}, r"a\.csv and .*b\.csv conflict.*01:00"),
        ({"a.csv": hours("time,x (m/s)", 1), "b.csv": hours("time,x (km/h)", 4, start=1)}, "m/s.*km/h"),
        ({"a.csv": hours("time,x", 1, "calm")}, "line 3.*'calm'"),
        ({"a.csv": hours("time,x (Kiel),x (Ulm)", "1,2")}, "are both x"),
        ({"a.csv": hours("time,x", "fair")}, "no column of numbers"),
        ({"a.csv": "date,x\n2024-01-15,1\n2024-01-16,2"}, "over an hour apart"),
        ({"a.csv": export(48.1, 5).replace("7200", "")}, "utc_offset_seconds"),
        ({"a.csv": ""}, "empty"),
        ({"README.md": "Notes"}, "no weather"),
    ],
)
def test_refusals(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, files)
