import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from typer.testing import CliRunner

import overhaul
from dataset.small_store import LAYOUT, A, B, reader, stamps, sums, writer
from dataset.small_study import run
from overhaul.commands import app
from overhaul.dataset.store import DamagedDatasetError
from overhaul.errors import StudyError

ELSEWHERE = (["simulation.replications=12", "variables.x.high=4"], ["simulation.seed=7"])


def test_merged_runs_equal_the_same_runs_made_in_one_folder(study, finished, copied, tmp_path):
    apart = [run(study, tmp_path / str(n), *changes) for n, changes in enumerate(ELSEWHERE)]
    together = [run(study, copied.parent, *changes) for changes in ELSEWHERE][-1].dataset
    folders = [result.dataset_path.parent for result in (finished, *apart)]
    merged = overhaul.merge(*folders, out=tmp_path / "all")
    for name in ("x", "mode", "replications", "estimate", "standard_error"):
        assert_array_equal(merged.dataset[name], together[name])
    made = sum(result.replications.new for result in (finished, *apart))
    assert merged.replications.total == together.cell_replications.sum() == made - merged.duplicates
    assert merged.duplicates >= 6 * 8
    before = stamps(merged.datasets[0])
    done = CliRunner().invoke(app, ["merge", *map(str, [tmp_path / "all", *folders]), "--json"])
    assert json.loads(done.stdout)["replications"]["added"] == 0
    assert stamps(merged.datasets[0]) == before
    assert run(study, tmp_path / "all", *ELSEWHERE[0]).replications.new == 0


def held(path, *appends, layout=LAYOUT):
    with writer(path / "d.zarr", layout) as store:
        for point, rows in appends:
            store.append(point, 1, 0, rows)
    return path


def test_counters_are_matched_by_name_and_integers_widened(tmp_path):
    other = replace(
        LAYOUT, variables={**LAYOUT.variables, "n": "real"}, counters=LAYOUT.counters[::-1]
    )
    half = {**B, "n": 0.5}
    first = held(tmp_path / "a", (B, sums(2)))
    second = held(tmp_path / "b", (half, sums(1)), (B, sums(5)[:, ::-1]), layout=other)
    assert overhaul.merge(first, second).replications.added == 4
    assert reader(first / "d.zarr").points == [B, half]
    assert_array_equal(reader(first / "d.zarr").read(B, 1, 0, 5), sums(5))


@pytest.mark.parametrize(
    ("physics", "rows", "message"),
    [
        ({"scale": 90}, sums(2), r"another model than .*differs in scale"),
        (LAYOUT.physics, sums(2) + 1, "other numbers .* for the same point and seed"),
    ],
)
def test_another_model_is_refused_with_nothing_written(tmp_path, physics, rows, message):
    first = held(tmp_path / "a", (A, sums(2)))
    second = held(tmp_path / "b", (A, rows), (B, rows), layout=replace(LAYOUT, physics=physics))
    before = stamps(tmp_path)
    for sources, out in (([first, second], tmp_path / "c"), ([second], first)):
        with pytest.raises(StudyError, match=message):
            overhaul.merge(sources, out=out)
    assert stamps(tmp_path) == before


def test_a_damaged_source_is_named(tmp_path):
    first, second = (held(tmp_path / name, (A, np.ones((1, 2)))) for name in "ab")
    (second / "d.zarr/cell_sum/c/0/0").unlink()
    with pytest.raises(DamagedDatasetError, match="cell_sum/c/0/0 is missing"):
        overhaul.merge(first, second)
