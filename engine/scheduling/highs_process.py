"""Solves an integer program with HiGHS so that it can be stopped at once.

HiGHS asks whether to stop only between the steps of its search, and never in its presolve or its first linear
program, which can take many minutes. So a large program is solved in a second process, which is killed to stop it.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import highspy
import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.linear import run

MOST_NONZEROS_HERE = 10_000
"""Up to this size, HiGHS looks up from its work about as soon as a process would have started."""

_LP_FIELDS = ("num_col_", "num_row_", "sense_", "col_cost_", "col_lower_", "col_upper_", "row_lower_", "row_upper_")
_MATRIX_FIELDS = ("format_", "start_", "index_", "value_")

Improved = Callable[[Floats], object] | None
"""Is handed each better solution."""


class ProcessLostError(RuntimeError):
    """The second process was ended from outside, as the system does when memory is short."""


class Answer(NamedTuple):
    """The variables' values in the best solution, if there is one, and whether it is proved that none exists."""

    values: Floats | None
    infeasible: bool = False


@dataclass(frozen=True, eq=False)
class Job:
    """HiGHS's `options`, the `columns` whose values are wanted, and any values for them to `start` from."""

    options: dict[str, Any]
    columns: Ints
    start: Floats | None = None


def solve(highs: highspy.Highs, job: Job, improved: Improved, stopped: Callable[[], bool]) -> Answer:
    """Solve the model that `highs` holds. Once `stopped` says so, the answer is the best so far."""
    if highs.getNumNz() <= MOST_NONZEROS_HERE:
        return _solve_here(highs, job, improved, stopped)
    # It must import the same code as this process, and nothing from the user's folder. Ctrl-C is left to this one.
    command, environment = (
        [sys.executable, "-P", "-m", __name__],
        os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
    messages: queue.SimpleQueue[Answer | Floats | None] = queue.SimpleQueue()
    talk = threading.Thread(target=_talk, args=(process, (_model_of(highs), job), messages.put), daemon=True)
    talk.start()
    try:
        return _listen(messages, improved, stopped)
    finally:
        process.kill()
        process.wait()
        talk.join()


def _solve_here(highs: highspy.Highs, job: Job, improved: Improved, stopped: Callable[[], bool]) -> Answer:
    for name, value in job.options.items():
        highs.setOptionValue(name, value)
    if job.start is not None:
        highs.setSolution(len(job.columns), job.columns, job.start)
    if improved:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: improved(np.array(event.data_out.mip_solution)[job.columns])
        )
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stopped()))
    run(highs)
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        return Answer(np.array(highs.getSolution().col_value)[job.columns])
    # No variable is unbounded, so either status means infeasible.
    proofs = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible
    return Answer(None, highs.getModelStatus() in proofs)


def _talk(process: "subprocess.Popen[bytes]", question: object, deliver: Callable[[Any], None]) -> None:
    """Delivers each message of the process, and then None. Its input stays open for as long as it is wanted."""
    assert process.stdin and process.stdout
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), process.stdin, process.stdout:
        _send(process.stdin, question)
        while True:
            message = pickle.load(process.stdout)
            deliver(Answer(*message) if isinstance(message, tuple) else message)
    deliver(None)


def _listen(
    messages: "queue.SimpleQueue[Answer | Floats | None]",
    improved: Improved,
    stopped: Callable[[], bool],
) -> Answer:
    best = None
    while not (stopped() and messages.empty()):
        try:
            message = messages.get(timeout=0.05)
        except queue.Empty:
            continue
        if isinstance(message, Answer):
            return message
        if message is None:
            raise ProcessLostError("HiGHS's process ended with no answer, most likely because the memory ran out.")
        best = message
        if improved:
            improved(best)
    return Answer(best)


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _model_of(highs: highspy.Highs) -> tuple[dict[str, Any], dict[str, Any]]:
    program = highs.getLp()
    fields = {name: getattr(program, name) for name in (*_LP_FIELDS, "integrality_")}
    return fields, {name: getattr(program.a_matrix_, name) for name in _MATRIX_FIELDS}


def _serve() -> None:
    """Answer the one question on the standard input. End when that is closed, as it is if the asker dies."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS may print whatever its options say.
    (fields, matrix), job = pickle.load(sys.stdin.buffer)

    def end_with_the_asker() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_the_asker, daemon=True).start()
    highs, program = highspy.Highs(), highspy.HighsLp()
    for target, values in ((program, fields), (program.a_matrix_, matrix)):
        for name, value in values.items():
            setattr(target, name, value)
    highs.passModel(program)
    _send(replies, tuple(_solve_here(highs, job, lambda values: _send(replies, values), lambda: False)))


if __name__ == "__main__":
    with contextlib.suppress(MemoryError):  # The asker reports it.
        _serve()
