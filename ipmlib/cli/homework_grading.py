"""Have nbgrader run and score one submission, so that a fault costs only the parts it touches."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook, new_output
from nbgrader import utils
from nbgrader.preprocessors import Execute

from ipmlib.cli import homework_notebooks as notebooks
from ipmlib.cli.book_execution import UNATTENDED, own_kernel
from ipmlib.cli.homework_marks import Mark, Marks

MEMORY = 4 * 2**30  # bytes for each kernel, on Linux
LIMIT_MEMORY = f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({MEMORY}, {MEMORY}))"
SKIP = "skip-execution"  # the tag by which nbclient passes over a cell


def grade(source: NotebookNode, files: list[Path], timeout: int) -> tuple[Marks, NotebookNode]:
    """A student's marks, and their notebook as it ran, with the rubric under each written part."""
    worth = notebooks.points(source)
    try:
        notebook, lost = notebooks.with_answers(source, notebooks.read(_the_notebook(files)))
    except (OSError, ValueError) as error:
        zeros = {name: Mark(0, out_of) for name, out_of in worth.items()}
        return Marks(zeros, [str(error)]), new_notebook(cells=[new_markdown_cell(str(error))])
    _execute(notebook, timeout)

    marks = Marks({}, [f"the answer cell {name} is missing" for name in lost])
    rubrics = {notebooks.label(cell): cell.source for cell in source.cells}
    to_read = []
    for cell in notebook.cells:
        name, reason = notebooks.label(cell), _error(cell)
        to_read.append(cell)
        if name in worth:
            score, out_of = utils.determine_grade(cell)
            if utils.is_solution(cell) and score == 0:
                reason = "not answered"
            marks.parts[name] = Mark(score, out_of, reason)
            if score is None:
                to_read.append(new_markdown_cell(f"---\n**To mark {name}**\n\n{rubrics[name]}"))
        elif reason and reason != "not answered":
            marks.notes.append(f"{f'cell {name}' if name else 'an added cell'}: {reason}")
    notebook.cells = to_read
    return marks, notebook


def _the_notebook(files: list[Path]) -> Path:
    found = [file for file in files if file.suffix.lower() == ".ipynb"] or files
    if not found:
        raise ValueError("nothing was handed in")
    if len(found) > 1:
        raise ValueError(f"one notebook is wanted, not {', '.join(file.name for file in found)}")
    if found[0].is_symlink() or not found[0].is_file():  # a link could lead to the solutions
        raise ValueError(f"{found[0].name} is not a plain file")
    return found[0]


def _error(cell: NotebookNode) -> str:
    """The message alone: a traceback would quote the hidden tests."""
    for output in cell.get("outputs", []):
        if output.output_type == "error":
            if output.ename == "NotImplementedError":
                return "not answered"
            message = " ".join(output.evalue.split())[:300]
            plain = message and output.ename in ("AssertionError", "Stopped")
            return message if plain else f"{output.ename}: {message}".removesuffix(": ")
    return ""


class _Run(Execute):
    """nbgrader's executor, which here knows the running cell and keeps only some of its output."""

    running: NotebookNode | None = None

    def on_cell_execute(self, cell: NotebookNode, cell_index: int) -> None:
        self.running = cell

    def on_cell_executed(self, **arguments: Any) -> None:
        payload = arguments["execute_reply"]["content"].get("payload", [])
        if any(request.get("source") == "ask_exit" for request in payload):
            raise DeadKernelError("exit()")  # or the next cell would take the blame
        super().on_cell_executed(**arguments)

    def output(self, outs: list[NotebookNode], msg: Any, *where: Any) -> NotebookNode | None:
        if msg["msg_type"] == "stream":
            # nbgrader gives no points if a cell writes to stderr, as a harmless warning does.
            msg["content"].update(name="stdout", text=msg["content"]["text"][:5000])
        if len(outs) >= 50 and msg["msg_type"] != "error":
            return None
        return super().output(outs, msg, *where)


def _execute(notebook: NotebookNode, timeout: int) -> None:
    """Run every cell. One that hangs or kills the kernel fails, and the rest run anew without it.

    An interrupt would be quicker, but a bare ``except`` or a loop in compiled code ignores it.
    """
    while True:
        run = _Run(timeout=timeout, interrupt_on_timeout=False, shutdown_kernel="immediate")
        run.raise_on_iopub_timeout, run.log.disabled = False, True
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            run.nb, run.km, run.resources = notebook, own_kernel(), {"metadata": {"path": scratch}}
            if sys.platform == "linux":
                run.extra_arguments = [f"--IPKernelApp.exec_lines={LIMIT_MEMORY}"]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            try:
                run.execute(cleanup_kc=True, env=os.environ | UNATTENDED, **quiet)
                return
            except (TimeoutError, DeadKernelError) as error:
                if run.running is None:
                    raise
                slow = isinstance(error, TimeoutError)
                reason = f"still running after {timeout} s" if slow else "the kernel died"
                run.running.metadata.tags = [SKIP]
                run.running.outputs = [new_output("error", ename="Stopped", evalue=reason)]
