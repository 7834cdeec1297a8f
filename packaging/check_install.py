"""Installs the committed project as a user would, in new environments outside the checkout, and runs an example.

It times the first runs against the second, and takes an imported model through to its calculation package.

python3 packaging/check_install.py [wheel] [git]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from trial import import_to_package, require

ROOT = Path(__file__).resolve().parent.parent
FIND_EXAMPLE = "from damperstudio.bundle import examples; print(examples()[0].path)"


def check(source: str, folder: Path) -> None:
    def run(*command: object, errors: int | None = None) -> str:
        words = [str(word) for word in command]
        variables = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CACHE_HOME": str(folder / "cache")}
        done = subprocess.run(words, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8")
        if done.returncode:
            sys.exit(f"{source}: {words} exited with {done.returncode}:\n{done.stdout}")
        return done.stdout

    tools = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(sys.executable, "-m", "venv", "venv")
    pip = tools / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", ROOT)
    run(*pip, "install", next(folder.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}")
    print(run(tools / "python", ROOT / "tests/benchmarks/bench_first_run.py"), flush=True)
    example = Path(run(tools / "python", "-c", FIND_EXAMPLE).strip())
    if not example.is_relative_to(folder):
        sys.exit(f"{source}: the example came from {example}, outside the installation")
    studies = json.loads(run(tools / "damperstudio", "run", example, "--json"))["studies"]
    run(tools / "damperstudio", example, "--screenshot", "window.png")
    if not studies or not (folder / "window.png").stat().st_size:
        sys.exit(f"{source}: the example gave no results")
    import_to_package(
        lambda *words: run(tools / "damperstudio", *words, errors=subprocess.STDOUT), example.parent, folder
    )
    require(not list(folder.glob("cache/damperstudio/**/*.bin")), "nothing was compiled after installing")
    print(f"{source}: installed, opened {example.name} in the window, and ran {', '.join(studies)}")


if __name__ == "__main__":
    for kind in sys.argv[1:] or ("wheel", "git"):
        with tempfile.TemporaryDirectory() as temporary:
            check(kind, Path(temporary).resolve())
