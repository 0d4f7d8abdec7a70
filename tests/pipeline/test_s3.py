"""Sharing through an S3-compatible server on loopback."""

import os

import boto3
import pytest
from moto.server import ThreadedMotoServer

from tests.project import Project

BUCKET = "team"


@pytest.fixture
def endpoint(monkeypatch, tmp_path):
    """The server's address, in an environment that knows no other address and no real account."""
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    url = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    absent = ["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"]
    absent += ["DVC_GLOBAL_CONFIG_DIR", "DVC_SYSTEM_CONFIG_DIR"]
    settings = {
        **dict.fromkeys(absent, str(tmp_path / "absent")),
        "AWS_ACCESS_KEY_ID": "made-up",
        "AWS_SECRET_ACCESS_KEY": "made-up",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ENDPOINT_URL": url,
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    yield url
    server.stop()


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
