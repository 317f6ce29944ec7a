"""A large run that has finished is not fitted again, unless anything has changed."""

import pytest

from dataset.small_study import answer_of, run
from overhaul import remembering
from overhaul.running import Run


def test_a_finished_run_is_recalled_only_while_all_is_as_it_was(study, copied, monkeypatch):
    searches, search = [], Run.search
    monkeypatch.setattr(remembering, "_FEWEST_POINTS", 1)
    monkeypatch.setattr(Run, "search", lambda *given: searches.append(1) or search(*given))

    def is_recalled(*overrides):
        searches.clear()
        run(study, copied.parent, *overrides)
        return not searches

    fitted = run(study, copied.parent)
    recalled = run(study, copied.parent)
    assert len(searches) == 1 and recalled.as_dict() == fitted.as_dict()
    assert recalled._repr_html_() == fitted._repr_html_()
    for file in (
        fitted.report,
        copied / "cell_sum/c/0/0",
        copied.with_name(f".{copied.name}.answer"),
    ):
        file.write_bytes(file.read_bytes()[:-9])
        assert not is_recalled()
    assert not is_recalled("objective.minimise=twice")


@pytest.mark.long
@pytest.mark.parametrize("name", ["age-replacement", "pump-station"])
def test_the_result_of_an_engine_study_is_recalled_whole(name, tmp_path, monkeypatch):
    monkeypatch.setattr(remembering, "_FEWEST_POINTS", 1)
    quick = ["cluster=serial", "simulation.budget=600", "optimiser.rounds=1"]
    fitted = run(name, tmp_path, *quick)
    monkeypatch.delattr(Run, "search")
    assert answer_of(run(name, tmp_path, *quick)) == answer_of(fitted)
