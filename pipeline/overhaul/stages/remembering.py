"""The result of a large run that has finished, kept so that running it again need not refit.

It is a cache beside the dataset, and no part of the format. It counts only while the study, the
program and every byte that the run stored or wrote are as they were.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version

from overhaul.dataset.folder import folder_at
from overhaul.dataset.mending import DAMAGED
from overhaul.dataset.naming import datasets_in
from overhaul.dataset.presence import last_sign
from overhaul.errors import OverhaulError
from overhaul.execute.stamps import code_digest
from overhaul.locations import reaching
from overhaul.outfile import write_whole
from overhaul.results import Replications, Result
from overhaul.results.packing import packed, unpacked
from overhaul.stages import baseline, provenance
from overhaul.stages.running import Run
from overhaul.stages.sampling import formulas_of

_FEWEST_POINTS = 2_000  # with fewer, fitting again is quick
_SUFFIX = "answer"
# Mending counts replications that no search used, and a baseline that failed is tried again.
_PASSING_TROUBLE = (DAMAGED, "there is no saving to report")


def remember(job: Run, result: Result) -> Result:
    is_troubled = any(text.startswith(_PASSING_TROUBLE) for text in result.warnings)
    if len(job.brief.design) < _FEWEST_POINTS or is_troubled or job.runner.has_failures:
        return result
    used, passing = result.replications, [*job.warnings, *job.runner.warnings]
    as_rerun = replace(
        result,
        replications=Replications(new=0, reused=used.new + used.reused),
        warnings=[text for text in result.warnings if text not in passing],
        _opening=None,
    )
    # No run fails for want of it.
    with suppress(OverhaulError, OSError, TypeError), reaching(job.path):
        content = packed(as_rerun)
        memory = {"key": _key(job, result, content), "result": content}
        write_whole(folder_at(job.path).beside(_SUFFIX), json.dumps(memory))
    return result


def recall(job: Run) -> Result | None:
    if len(job.brief.design) < _FEWEST_POINTS:
        return None
    from overhaul.dataset.archive import Archive
    from overhaul.report.opening import opening_of

    folder = folder_at(job.path)
    garbled = (ValueError, LookupError, TypeError, AttributeError, RecursionError)
    with suppress(OverhaulError, OSError, *garbled), reaching(job.path):
        memory = json.loads(folder.beside(_SUFFIX).read_bytes())
        result = unpacked(memory["result"], job.path.parent)
        if last_sign(folder) or memory["key"] != _key(job, result, memory["result"]):
            return None
        noticed = [*job.runner.warnings, *provenance.version_warnings(Archive.load(folder).attrs)]
        result = replace(result, warnings=[*result.warnings, *noticed])
        return replace(result, _opening=opening_of(job.goal, result))
    return None


def _key(job: Run, result: Result, content: object) -> str:
    digest = hashlib.sha256(json.dumps(content).encode())
    for part in (*_inputs(job), *_outputs(job, result)):
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()


def _inputs(job: Run) -> Iterator[bytes]:
    from overhaul.report.repeating import command_of

    problem = job.goal.problem
    study = [provenance.recipe(problem), command_of("run", problem.given), problem.warnings]
    program = [provenance.versions(), version("pymoo"), code_digest(".")]
    yield json.dumps([study, program]).encode()
    # The model, the prices and the design may each come from a file that the study only names.
    yield json.dumps([problem.physics, job.brief.design]).encode()
    yield formulas_of(job.goal).encoded()


def _outputs(job: Run, result: Result) -> Iterator[bytes]:
    for dataset in (job.path, *datasets_in(job.path.parent / baseline.FOLDER)):
        yield folder_at(dataset).digest()
    for file in (result.report, *result.equation_files.values()):
        yield file.read_bytes()
