"""Has a release run and save each of its examples, and holds this checkout to open them whole and rerun them.

python tests/io/released_examples.py [COMMIT]

It needs the git history, and some minutes to compile the release's solvers, so it is not among the tests.
"""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import damperstudio

ROOT = Path(__file__).resolve().parents[2]
FIRST_RELEASE = "f5d94df"
# The samples, the course of a search, and small remainders, whose own size is no measure of a change.
NOT_COMPARED = re.compile(r"^histories/|^progress/|^layouts$|energy/(error|yielding|kinetic|strain)|residual_drift")


def leaves(tree, path=()):
    for key, node in tree.items():
        if hasattr(node, "items"):
            yield from leaves(node, (*path, key))
        else:
            yield "/".join((*path, key)), np.array(node)


def contents(result):
    return dict(leaves(result)) | dict(leaves(result.histories, ("histories",)))


def save_examples(release):
    """Run by the release. Beside each project it leaves what that held, in plain Python and numpy."""
    assert Path(damperstudio.__file__).is_relative_to(release)
    for path in sorted((release / "projects").glob("*.toml")):
        project = damperstudio.load(path)
        results = {name: damperstudio.run(project, name) for name in project.study_names}
        damperstudio.save(project, path.with_suffix(".damper"))
        held = {name: (contents(result), list(result.warnings)) for name, result in results.items()}
        path.with_suffix(".held").write_bytes(pickle.dumps((project.to_dict(), held)))


def is_same(a, b):
    return np.array_equal(a, b, equal_nan=a.dtype.kind == b.dtype.kind == "f")


def difference(old, new):
    """As a share of the old one's largest entry. Under a millionth, in SI, is round-off, as across the shaking."""
    if is_same(old, new):
        return 0.0
    if old.shape != new.shape or old.dtype.kind not in "fc":
        return np.inf
    change = np.nanmax(np.abs(new - old))
    return 0.0 if change < 1e-6 else change / np.nanmax(np.abs(old))


def reopen(path):
    keys, held = pickle.loads(path.with_suffix(".held").read_bytes())
    project = damperstudio.load(path)
    assert project.to_dict() == keys and set(project.results) == set(held), path.name
    for name, (values, warnings) in held.items():
        found = contents(project.results[name])
        assert not project.is_stale(name) and list(project.results[name].warnings) == warnings, name
        assert all(is_same(found[key], value) for key, value in values.items()), name
    for suffix in (".pdf", ".xlsx"):
        damperstudio.export(project, path.with_suffix(suffix))
    print(f"{path.name} opens whole, and gives a report and a workbook. Rerun, its numbers move by at most:")
    for name, (values, _) in held.items():
        again = contents(damperstudio.run(project, name))
        assert not (lost := set(values) - set(again)), f"{name} no longer gives {lost}"
        moved = {key: difference(old, again[key]) for key, old in values.items() if not NOT_COMPARED.search(key)}
        worst = sorted(moved, key=moved.get, reverse=True)[:3]
        print(f"  {name}:", "; ".join(f"{moved[key]:.2%} in {key}" for key in worst if moved[key] > 5e-5) or "0.00%")


if __name__ == "__main__":
    if sys.argv[1:] == ["--save"]:
        save_examples(Path.cwd())
        sys.exit()
    commit = sys.argv[1] if sys.argv[1:] else FIRST_RELEASE
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        apart = os.environ | {"PYTHONPATH": folder, "XDG_CACHE_HOME": folder}
        subprocess.run([sys.executable, Path(__file__).resolve(), "--save"], cwd=folder, env=apart, check=True)
        for saved in sorted(Path(folder).glob("projects/*.damper")):
            reopen(saved)
