"""Whatever is damaged, a run names it and ends with the undamaged result and the same bytes."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import overhaul
from dataset.small_store import LAYOUT, A, B, files, reader, sums, writer
from dataset.small_study import answer_of, run
from overhaul.dataset.store import DamagedDatasetError, open_dataset


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 4
    file.write_bytes(content)


def truncate(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])


def check_mended(study, finished, dataset, *named):
    result = run(study, dataset.parent)
    assert answer_of(result) == answer_of(finished)
    assert files(dataset) == files(finished.dataset_path)
    for key in named:
        assert key in " ".join(result.warnings)
    return result


@pytest.mark.parametrize("damage", [lambda file: file.unlink(), truncate, flip_a_bit])
def test_each_chunk_of_every_array_is_named_and_mended(study, finished, copied, damage):
    chunks = [key for key in files(copied) if key.parts[1:2] == ("c",)]
    assert len(chunks) == len(finished.dataset.variables) == 18
    for some in (chunks[::2], chunks[1::2]):
        for key in some:
            damage(copied / key)
        check_mended(study, finished, copied, *(key.as_posix() for key in some))


def test_lost_sums_of_another_seed_are_recomputed_too(study, copied):
    run(study, copied.parent, "simulation.seed=5")
    whole = files(copied)
    truncate(copied / "cell_sum/c/0/0")
    result = run(study, copied.parent, "simulation.seed=5")
    assert result.replications.new == open_dataset(copied).cell_replications.sum()
    assert files(copied) == whole


def test_a_lost_label_costs_no_simulation(study, finished, copied):
    (copied / "cell_point/c/0").unlink()
    assert check_mended(study, finished, copied, "cell_point/c/0").replications.new == 0


@pytest.mark.parametrize("array", ["counter", "x", "cell_batch", "estimate"])
def test_a_whole_array_may_go_with_its_spares(study, finished, copied, array):
    shutil.rmtree(copied / array)
    check_mended(study, finished, copied, f"{array}/c/0")


@pytest.mark.parametrize("damage", [lambda file: file.unlink(), truncate])
def test_the_root_document_has_a_spare(study, finished, copied, damage):
    damage(copied / "zarr.json")
    with pytest.raises(DamagedDatasetError, match=r"zarr\.json .*'overhaul run'"):
        open_dataset(copied)
    assert check_mended(study, finished, copied, "zarr.json").replications.new == 0


def test_readers_name_what_they_cannot_recompute(study, copied):
    (copied / "estimate/c/0/0").unlink()
    with pytest.raises(DamagedDatasetError, match="estimate/c/0/0 is missing"):
        open_dataset(copied)
    truncate(copied / "cell_sum/c/0/0")
    with pytest.raises(DamagedDatasetError, match=r"cell_sum/c/0/0 is trunc.*'overhaul run'"):
        overhaul.optimise(study, out=copied.parent)


def test_a_band_of_histories_may_begin_and_end_inside_a_batch(tmp_path):
    layout = replace(LAYOUT, physics={"histories": True}, counters=tuple(map(str, range(3000))))
    histories = sums(200, counters=3000).round()
    with writer(tmp_path / "d", layout) as store:
        store.append(A, 1, 0, sums(95, counters=3000).round(), histories)
    whole = files(tmp_path / "d")
    (tmp_path / "d/history_value/c/1/2").unlink()
    with writer(tmp_path / "d", layout) as store:
        [loss] = store.repairs.losses
        assert loss.rows == range(87, 174)
        assert store.stretches(loss) == [(A, 1, 0, range(68, 90))]  # replications 86 to 175
        store.restore(loss, histories[86:175])
    assert files(tmp_path / "d") == whole


def test_only_cells_from_a_label_beyond_repair_are_dropped(tmp_path):
    with writer(tmp_path / "d") as store:
        for number in range(4100):
            store.append({**B, "n": number}, 1, 0, np.full((2, 2), number))
        store.append({**B, "n": 0}, 1, 0, sums(1))
    for copy in ("c", "spare"):
        (tmp_path / f"d/n/{copy}/1").unlink()
    with writer(tmp_path / "d") as store:
        assert "n/c/1 is missing; 9 batches were dropped" in store.repairs.warnings[0]
    store = reader(tmp_path / "d")
    assert [batches for *_, batches in store.series()] == [2] * 4096
    assert_array_equal(store.read({**B, "n": 4095}, 1, 0, 2), 4095)
