"""Results behind a URL, on an S3 server (moto) on loopback."""

import json
import time
import uuid
from pathlib import Path

import pytest
from typer.testing import CliRunner

import overhaul
from dataset.small_store import A, files, filled, reader, sums, writer
from dataset.small_study import answer_of, run
from execute.small_studies import engine_study
from overhaul.commands import app
from overhaul.dataset.folder import folder_at
from overhaul.dataset.presence import SILENCE_SECONDS, Sign
from overhaul.errors import OverhaulError, StudyError
from overhaul.locations import located, without_credentials

KEY, SECRET = "DUMMYKEYID", "dummy/secret+123"


@pytest.fixture(scope="module")
def bucket(tmp_path_factory):
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    absent = str(tmp_path_factory.mktemp("aws") / "absent")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_CONFIG_FILE": absent,
            "AWS_SHARED_CREDENTIALS_FILE": absent,
            "no_proxy": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        for name in ("AWS_PROFILE", "AWS_ENDPOINT_URL_S3", "FSSPEC_S3_ENDPOINT_URL"):
            patch.delenv(name, raising=False)
        located("s3://studies").fs.mkdir("studies")
        yield "studies"
    server.stop()


def contents(path):
    found = path.fs.cat(path.fs.find(path.path))
    return {Path(key).relative_to(path.path): content for key, content in found.items()}


def test_a_study_on_s3_is_the_local_one_bit_for_bit(bucket, tmp_path):
    """It is the study that goes through every cluster too."""
    study = tmp_path / "pump.yaml"
    study.write_text(json.dumps(engine_study() | {"cluster": "serial"}))
    finished = run(study, tmp_path / "local")
    url = f"s3://{KEY}:{SECRET}@{bucket}/a run"
    done = CliRunner().invoke(app, ["run", str(study), "--out", url, "--json"])
    dataset = located(url) / finished.dataset_path.name
    assert json.loads(done.stdout)["dataset"] == f"s3://{bucket}/a run/{dataset.name}"
    assert contents(dataset) == files(finished.dataset_path)
    written = contents(dataset.parent)
    assert Path("report.html") in written and not [key for key in written if key.name[0] == "."]
    for text in (done.output.encode(), *written.values()):
        assert KEY.encode() not in text and SECRET.encode() not in text

    (dataset / "cell_sum/c/0/0").unlink()
    resumed = run(study, url)
    assert answer_of(resumed) == answer_of(finished) and "cell_sum/c/0/0" in resumed.warnings[-1]
    assert resumed.dataset.estimate.identical(finished.dataset.estimate)
    assert overhaul.status(url).state == "finished"
    merged = overhaul.merge(url, out=tmp_path / "merged")
    assert merged.dataset.estimate.identical(finished.dataset.estimate)


def test_a_second_writer_on_s3_is_refused(bucket):
    path = located(f"s3://{bucket}/locked/d.zarr")
    with writer(path), pytest.raises(StudyError, match=r"another run is writing .*\(process \d+"):
        writer(path)


def test_a_refusal_by_the_server_shows_no_credentials(study, bucket):
    url = f"s3://{KEY}:{SECRET}@no-{bucket}/x?token=dummytoken"
    done = CliRunner().invoke(app, ["run", str(study), "--out", url])
    assert done.exit_code == 2 and "bucket does not exist" in done.stderr
    assert not any(text in done.output for text in (KEY, SECRET, "dummytoken"))


@pytest.fixture
def remote():
    return located(f"memory://{uuid.uuid4().hex}/d.zarr")


def lock_as(path, **changes):
    sign = Sign.of_this_process().as_dict() | changes
    path.with_name(".d.zarr.lock").write_text(json.dumps(sign))


@pytest.mark.parametrize("is_here", [True, False])
def test_the_lock_of_a_dead_writer_is_taken_over(remote, is_here):
    silent = {"host": "elsewhere", "heard": time.time() - SILENCE_SECONDS - 1}
    lock_as(remote, **({"born": 0} if is_here else silent))
    writer(remote).close()


def test_a_lock_from_elsewhere_can_be_cleared_and_its_holder_then_stops(remote):
    with pytest.raises(OverhaulError, match="cleared or taken over"), writer(remote) as first:
        first.append(A, 1, 0, sums(1))
        first.flush()
        with pytest.raises(StudyError, match="another run is writing"):
            overhaul.unlock(str(remote.parent))  # it is alive, here
        lock_as(remote, host="elsewhere")
        with pytest.raises(StudyError, match=f"overhaul unlock {remote}"):
            writer(remote)
        assert overhaul.unlock(str(remote)).cleared == [remote]
        writer(remote).close()
        first.append(A, 1, 0, sums(1))
    assert reader(remote).batches(A, 1, 0) == 1


def test_the_lock_of_a_run_that_made_no_dataset_is_found_from_its_folder(remote):
    lock_as(remote, host="elsewhere")
    assert overhaul.unlock(str(remote.parent)).cleared == [remote]


def test_a_remote_name_is_no_pattern(bucket):
    odd, plain = (folder_at(filled(located(f"s3://{bucket}//{x}/d.zarr"))) for x in ("[a]", "a"))
    [seen] = overhaul.status(f"s3://{bucket}/[a]").datasets
    assert (seen.path, seen.activity) == (odd.path, None)
    odd.remove("cell_sum/c")
    assert not odd.read("cell_sum/c/0/0") and plain.read("cell_sum/c/0/0")


def test_a_remote_folder_has_the_files_and_the_digest_of_a_local_one(remote, tmp_path):
    there, here = folder_at(filled(remote)), folder_at(filled(tmp_path / "d.zarr"))
    there.write("cell_sum/c/0/0.partial", b"")
    assert there.digest() != here.digest()
    there.remove_unfinished()
    assert there.digest() == here.digest()


def test_a_creation_that_was_cut_short_starts_again(remote):
    writer(remote).close()
    whole = contents(remote)
    (remote / "zarr.json").unlink()
    writer(remote).close()
    assert contents(remote) == whole


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("--out=s3://k:a/b@c@bucket/x?token=t next", "--out=s3://bucket/x next"),
        ("'gs://bucket/x?token=t'", "'gs://bucket/x'"),
        ("sftp://host:22/a@b", "sftp://host:22/a@b"),
        ("abfs://container@account/x?sig=s", "abfs://container@account/x"),
    ],
    ids=["login", "query", "port", "container"],
)
def test_credentials_are_taken_out_of_text(text, shown):
    assert without_credentials(text) == shown


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("s4://k:secret@b/x", "no known kind of URL"),
        (Path("s3://k:secret@b/x"), "not a pathlib.Path"),
        ("simplecache::s3://k:secret@b/x", "chained"),
        ("s3://", "names no bucket"),
    ],
    ids=["scheme", "path", "chain", "bare"],
)
def test_a_url_that_cannot_be_meant_is_refused(out, message):
    with pytest.raises(StudyError, match=message) as refusal:
        located(out)
    assert "secret" not in str(refusal.value)


def test_a_file_url_is_a_local_path(tmp_path):
    assert located((tmp_path / "a b").as_uri()) == tmp_path / "a b"
