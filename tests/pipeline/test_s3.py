"""Sharing through an S3-compatible server on loopback."""

import boto3
import pytest

from tests.project import Project

BUCKET = "team"


def outputs(project):
    files = (path for path in (project.folder / "data").rglob("*") if path.is_file())
    return {path.relative_to(project.folder).as_posix(): path.read_bytes() for path in files}


@pytest.mark.slow
def test_a_clone_pulls_the_same_bytes_from_s3(endpoint, tmp_path):
    s3 = boto3.Session().client("s3", endpoint_url=endpoint)
    s3.create_bucket(Bucket=BUCKET)
    project = Project.create(tmp_path / "project")
    with (project.folder / ".dvc/config").open("a") as config:
        config.write(f"['remote \"team\"']\n    url = s3://{BUCKET}/thief\n    endpointurl = {endpoint}\n")
    # Between them, a file and a folder.
    stages = ["package", "fetch@demo"]
    assert project.repro(*stages) == set(stages)
    project.commit()
    project.run("dvc", "push", "--remote", "team", *stages)
    sizes = [stored["Size"] for stored in s3.list_objects_v2(Bucket=BUCKET)["Contents"]]
    assert len(outputs(project)["data/market/demo/table.parquet"]) in sizes

    project.run("git", "clone", "-q", ".", str(tmp_path / "clone"))
    clone = Project(tmp_path / "clone")
    assert not (clone.folder / "data/market").exists()
    clone.run("dvc", "pull", "--remote", "team", *stages)
    assert outputs(clone) == outputs(project)
