"""Damage, foreign data and a failing disk each end in one clear message."""

import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from dataset.small_store import LAYOUT, A, B, files, filled, publish, reader, stamps, sums, writer
from overhaul.dataset.local_folder import LocalFolder
from overhaul.dataset.store import DamagedDatasetError, open_dataset
from overhaul.errors import OverhaulError, StudyError

DAMAGE = {
    "missing": lambda file: file.unlink(),
    "empty": lambda file: file.write_bytes(b""),
    "truncated": lambda file: file.write_bytes(file.read_bytes()[:-9]),
    "zeroed": lambda file: file.write_bytes(bytes(file.stat().st_size)),
}


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("chunk", ["cell_sum/c/0/0", "cell_seed/c/0", "größe/c/0"])
def test_a_damaged_chunk_is_named(tmp_path, chunk, damage):
    path = filled(tmp_path / "d")
    DAMAGE[damage](path / chunk)
    with pytest.raises(DamagedDatasetError, match=chunk):
        reader(path).read(A, 1, 0, 1)
    with pytest.raises(DamagedDatasetError, match=chunk):
        open_dataset(path).load()
    with writer(path) as store:
        [warning] = store.repairs.warnings
    assert chunk in warning


def test_an_outdated_chunk_is_named(tmp_path):
    chunk = filled(tmp_path / "d") / "cell_sum/c/0/0"
    outdated = chunk.read_bytes()
    with writer(tmp_path / "d") as store:
        store.append(B, 1, 0, sums(1))
    chunk.write_bytes(outdated)
    with pytest.raises(DamagedDatasetError, match="cell_sum/c/0/0 lacks rows"):
        reader(tmp_path / "d").read(B, 1, 0, 4)


@pytest.mark.parametrize("chunk", ["estimate/c/0/0", "measure/c/0"])
def test_publishing_mends_a_damaged_table(tmp_path, chunk):
    whole = files(filled(tmp_path / "d"))
    DAMAGE["truncated"](tmp_path / "d" / chunk)
    with writer(tmp_path / "d") as store:
        publish(store)
    assert files(tmp_path / "d") == whole


@pytest.mark.parametrize("opener", [reader, writer, open_dataset])
def test_a_newer_format_is_refused_untouched(tmp_path, opener):
    root = filled(tmp_path / "d") / "zarr.json"
    root.write_text(json.dumps({"attributes": {"format": "overhaul", "format_version": 2}}))
    (tmp_path / "d/theirs.partial").touch()
    before = stamps(tmp_path / "d")
    with pytest.raises(StudyError, match=r"format version 2.*upgrade"):
        opener(tmp_path / "d")
    assert stamps(tmp_path / "d") == before


@pytest.mark.parametrize(
    ("root", "message"),
    [(None, "not a dataset"), ("{}", "not a dataset"), ("", "zarr.json cannot be read")],
)
def test_a_folder_that_is_no_dataset_is_refused(tmp_path, root, message):
    (tmp_path / "d").mkdir()
    if root is not None:
        (tmp_path / "d/zarr.json").write_text(root)
    with pytest.raises(OverhaulError, match=message):
        writer(tmp_path / "d")


@pytest.mark.parametrize(
    "change", [{"physics": {"scale": 1}}, {"variables": {"T": "real"}}, {"counters": ("up",)}]
)
def test_another_model_is_refused_and_frees_the_lock(tmp_path, change):
    with pytest.raises(StudyError, match=f"other {next(iter(change))}"):
        writer(filled(tmp_path / "d"), replace(LAYOUT, **change))
    writer(tmp_path / "d").close()


@pytest.mark.parametrize("opener", [reader, open_dataset])
def test_an_absent_dataset_is_not_created_by_reading(tmp_path, opener):
    with pytest.raises(StudyError, match="no dataset here"):
        opener(tmp_path / "out/d")
    assert not stamps(tmp_path)


def test_a_second_writer_is_refused_through_a_link_too(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "d")
    with writer(tmp_path / "d"), pytest.raises(StudyError, match="another run is writing"):
        writer(tmp_path / "link")


@pytest.mark.parametrize("path", ["out/d", "out/deeper/d"])
def test_an_output_folder_that_is_a_file(tmp_path, path):
    (tmp_path / "out").touch()
    with pytest.raises(StudyError, match="out is a file, not a folder"):
        writer(tmp_path / path)


def test_a_failed_creation_leaves_no_dataset(tmp_path, monkeypatch):
    monkeypatch.setattr(LocalFolder, "write_all", failing(errno.EROFS))
    with pytest.raises(StudyError, match="cannot write the dataset: Read-only file system"):
        writer(tmp_path / "d")
    assert not [entry for entry in tmp_path.iterdir() if entry.is_dir()]


def test_a_full_disk_loses_nothing_once_there_is_room(tmp_path, monkeypatch):
    with writer(filled(tmp_path / "d")) as store:
        with monkeypatch.context() as disk, pytest.raises(OverhaulError, match="No space left"):
            disk.setattr(LocalFolder, "write_all", failing(errno.ENOSPC))
            store.append(B, 2, 0, sums(5)[:2])
            store.flush()
        assert reader(tmp_path / "d").batches(B, 2, 0) == 0
        store.append(B, 2, 0, sums(5)[2:])
    assert_array_equal(reader(tmp_path / "d").read(B, 2, 0, 5), sums(5))


def test_a_failed_last_flush_does_not_hide_the_first_error(tmp_path, monkeypatch):
    with pytest.raises(ZeroDivisionError, match="not saved"), writer(tmp_path / "d") as store:
        store.append(A, 1, 0, sums(1))
        monkeypatch.setattr(LocalFolder, "write_all", failing(errno.ENOSPC))
        raise ZeroDivisionError


@pytest.mark.parametrize("name", ["point", "cell_sum", "a b", "../a"])
def test_a_variable_needs_a_free_identifier(name):
    with pytest.raises(StudyError, match="name"):
        replace(LAYOUT, variables={name: "real"})


@pytest.mark.parametrize("change", [{"n": 1.5}, {"n": 2**63}, {"T": float("nan")}])
def test_a_value_must_fit_its_kind(change):
    with pytest.raises(StudyError, match="cannot be stored"):
        LAYOUT.coordinates({**A, **change})


def test_names_that_differ_in_case_need_a_file_system_that_sees_it(tmp_path, monkeypatch):
    layout = replace(LAYOUT, variables={"t": "real", "T": "real"})
    (tmp_path / "probe").touch()
    if not (tmp_path / "PROBE").exists():
        with writer(tmp_path / "sensitive", layout) as store:
            store.append({"t": 1, "T": 2}, 1, 0, sums(1))
        assert reader(tmp_path / "sensitive", layout).points == [{"t": 1, "T": 2}]
        mkdir = Path.mkdir

        def mkdir_ignoring_case(path, *arguments, **options):
            if path.name == "T":
                raise FileExistsError
            mkdir(path, *arguments, **options)

        monkeypatch.setattr(Path, "mkdir", mkdir_ignoring_case)
        monkeypatch.setattr(Path, "samefile", lambda a, b: a.name.lower() == b.name.lower())
    with pytest.raises(StudyError, match="cannot tell 'T' from 't'"):
        writer(tmp_path / "d", layout)
