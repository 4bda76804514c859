"""Run the book's notebooks side by side, and remember their outputs until their code changes."""

import hashlib
import json
import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from ipmlib.cli.course_folder import files_in, write

CELL_SECONDS = 900  # a cell draws all the frames of its explorer, perhaps on a busy machine
MOST_KERNELS = 4
UNATTENDED = {"IPMLIB_PROGRESS": "off"}  # the environment of a kernel that no student sits at
UNATTENDED |= {f"{blas}_NUM_THREADS": "1" for blas in ("OPENBLAS", "OMP", "MKL")}


class BookError(Exception):
    """A notebook failed, or Jupyter Book warned."""

    def __str__(self) -> str:
        return re.sub(r"\x1b\[[\d;]*m", "", super().__str__())  # without terminal colors


def read(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise BookError(f"{path.name} is not a readable notebook ({error})") from None


def execute(notebooks: list[Path], source: Path, cache: Path) -> None:
    """Fill in the outputs of the notebooks staged in source, and collect their pictures."""
    shared = _fingerprint(source / "notebooks")
    workers = min(os.cpu_count() or 1, MOST_KERNELS)
    pool = ThreadPoolExecutor(workers)  # each thread only waits for its own kernel
    try:
        runs = [pool.submit(_fill_in, path, cache / path.stem, shared) for path in notebooks]
        failures = []
        for path, run in zip(notebooks, runs, strict=True):
            try:
                shutil.copytree(run.result(), source / "_static" / "frames", dirs_exist_ok=True)
            except BookError as error:
                failures.append(f"{path.name} failed: {error}")
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise BookError("\n\n".join(failures))


def _fingerprint(notebooks: Path) -> str:
    """A digest of what outputs depend on besides the cells: the library, data files, versions."""
    digest = hashlib.sha256()
    commands = Path(__file__).parent
    library = [path for path in files_in(commands.parent) if commands not in path.parents]
    for path in [Path(__file__), *library, *files_in(notebooks)]:
        if path.suffix != ".ipynb":
            digest.update(os.fsencode(path.name) + path.read_bytes())
    digest.update(repr([version(name) for name in ("numpy", "scipy", "matplotlib")]).encode())
    return digest.hexdigest()


def _fill_in(path: Path, cache: Path, shared: str) -> Path:
    """Give one notebook its outputs, from the cache if it can. Return the folder of pictures."""
    notebook = read(path)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    _let_answers_fail(cells)
    code = json.dumps([shared, [(cell.source, cell.metadata.get("tags")) for cell in cells]])
    stored = cache / f"{hashlib.sha256(code.encode()).hexdigest()[:16]}.json"
    frames = cache / "frames"

    if stored.is_file():
        note = "unchanged"
    else:
        start = time.monotonic()
        shutil.rmtree(cache, ignore_errors=True)
        frames.mkdir(parents=True)
        for cell in cells:
            cell.outputs = []
        _run(notebook, path.parent, frames)
        write(stored, json.dumps([cell.outputs for cell in cells]).encode())
        note = f"ran in {time.monotonic() - start:.0f} s"

    for cell, outputs in zip(cells, json.loads(stored.read_bytes()), strict=True):
        cell.outputs = nbformat.from_dict(outputs)
    if any(output.output_type == "error" for cell in cells for output in cell.outputs):
        note += "; the page shows the error that a cell raised"
    print(f"{path.name}: {note}\n", end="", flush=True)
    notebook.metadata.pop("widgets", None)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    nbformat.write(notebook, path)
    return frames


def _let_answers_fail(cells: list[NotebookNode]) -> None:
    """A student's half-written answer may not even compile. That must not cost them the book."""
    for name in re.findall(r"\.check\((\w+)\)", "\n".join(cell.source for cell in cells)):
        for cell in cells:
            if re.search(rf"\bdef {name}\b|\.check\({name}\)", cell.source):
                cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "raises-exception"})


def own_kernel() -> AsyncKernelManager:
    """With no folders to look in, the only kernel to be found is this very Python."""
    manager = AsyncKernelManager(
        kernel_name=NATIVE_KERNEL_NAME, kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    if manager.has_trait("transport_encryption"):  # kernels that can encrypt warn if they do not
        manager.transport_encryption = "auto"
    return manager


def _run(notebook: NotebookNode, folder: Path, frames: Path) -> None:
    client = NotebookClient(
        notebook,
        km=own_kernel(),
        timeout=CELL_SECONDS,
        startup_timeout=300,
        iopub_timeout=60,
        record_timing=False,
        store_widget_state=False,
        shutdown_kernel="immediate",
    )
    environment = os.environ | UNATTENDED | {"IPMLIB_BOOK_FRAMES": str(frames)}
    try:
        client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise BookError(str(error)) from None
