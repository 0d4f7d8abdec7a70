import pytest

from tests.project import Project


@pytest.mark.parametrize(
    ("settings", "stages", "words"),
    [
        (
            {"covariance.estimater": "identity"},
            ["fetch"],
            ["params.yaml", "estimater", "Did you mean 'estimator'"],
        ),
        (
            {"battery.efficiencies": [1.2]},
            ["fetch"],
            ["battery.efficiencies", "less than or equal to 1", "1.2"],
        ),
        ({"market.demo.source": "files"}, ["fetch"], ["data/raw/demo", "no data files"]),
        (
            {"backtest.demo.window": 5000},
            ["fetch", "features"],
            ["too little history", "backtest.demo.window"],
        ),
        ({"hierarchies": ["spreads"]}, ["fetch", "features"], ["Did you mean 'spread'"]),
    ],
)
def test_one_message_says_what_to_change(tmp_path, settings, stages, words):
    project = Project.create(tmp_path / "project", settings)
    *_, result = [project.stage(stage, "demo", check=False) for stage in stages]
    assert result.returncode == 1
    assert len(result.stderr.splitlines()) == 1
    assert [word for word in words if word not in result.stderr] == []
