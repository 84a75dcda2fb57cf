"""Run every notebook from the top. With --save, keep what they show."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"

for path in sorted(FOLDER.glob("*.ipynb")):
    print(path.name, flush=True)
    notebook = nbformat.read(path, as_version=4)
    # Times, and the moments at which output was flushed, would change the file on every run.
    client = NotebookClient(notebook, timeout=120, record_timing=False, coalesce_streams=True)
    client.execute(cwd=FOLDER)
    if "--save" in sys.argv:
        nbformat.write(notebook, path)
