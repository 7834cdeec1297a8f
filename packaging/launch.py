"""Sets up a checkout and starts it. Needs only Python 3.11 to 3.14.

python3 packaging/launch.py [ARGUMENTS]          the program, as the damperstudio command
python3 packaging/launch.py test [ARGUMENTS]     the tests, with any arguments for pytest
python3 packaging/launch.py setup                only the set-up for the tests
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)  # as in pyproject.toml

# Debian's and Ubuntu's names. On Windows and macOS, Qt's wheel needs nothing more.
QT_LIBRARIES = [
    *(
        "fonts-dejavu-core",
        "fonts-nanum",
        "libdbus-1-3",
        "libegl1",
        "libfontconfig1",
        "libgl1",
        "libglib2.0-0",
        "libxkbcommon0",
    ),
    *("libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0", "libxcb-xkb1", "libxkbcommon-x11-0"),
]
PEER_LIBRARIES = ["libblas3", "liblapack3"]


def is_installed(package: str) -> bool:
    # Some releases add t64 to a library's name.
    query = ["dpkg-query", "--show", "--showformat=${Status}\n", package, f"{package}t64"]
    return "install ok installed" in subprocess.run(query, capture_output=True, text=True).stdout


def install_system_packages(packages: list[str]) -> None:
    if not shutil.which("apt-get") or not (missing := [name for name in packages if not is_installed(name)]):
        return
    print("Installing system packages:", *missing, flush=True)
    apt = [*([] if os.geteuid() == 0 else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    try:
        subprocess.run([*apt, "update"])
        subprocess.run([*apt, "install", "--yes", "--no-install-recommends", *missing], check=True)
    except (OSError, subprocess.CalledProcessError):
        print("They could not be installed. If the window does not open, ask an administrator for them.")


def venv_packages() -> list[str]:
    """Debian's Python cannot make an environment without this."""
    return ["python3-venv"] * bool(
        subprocess.run([sys.executable, "-c", "import ensurepip"], capture_output=True).returncode
    )


def set_up(extras: str) -> None:
    """Does nothing if the environment already matches pyproject.toml."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:16]
    stamp = ENVIRONMENT / f"ready-{digest}-{extras}"
    if stamp.exists():
        return
    install_system_packages(QT_LIBRARIES + (PEER_LIBRARIES if extras else []) + venv_packages())
    print(f"Installing Python packages into {ENVIRONMENT}", flush=True)
    subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    target = f"{ROOT}[{extras}]" if extras else str(ROOT)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # In a checkout, the solvers are compiled when the program first starts.
    subprocess.run([*pip, "--editable", target], check=True, env=os.environ | {"DAMPERSTUDIO_KERNELS": "none"})
    stamp.touch()


def main(arguments: list[str]) -> int:
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        oldest, newest, this = ("{}.{}".format(*each) for each in (OLDEST_PYTHON, NEWEST_PYTHON, sys.version_info))
        sys.exit(
            f"Damper Studio needs Python {oldest} to {newest}, and this is {this}. "
            f"Install one of those and start it with that, as in: python{newest} packaging/launch.py"
        )
    command = arguments[0] if arguments else ""
    try:
        set_up("test,peer" if command in ("test", "setup") else "")
    except subprocess.CalledProcessError as error:
        sys.exit(f"Set-up failed: {error}")
    if command == "setup":
        return 0
    if command == "test":
        in_parallel = ["--numprocesses=2", "--dist=worksteal"]
        variables = dict(os.environ)
        if os.name == "nt":  # the tests' own files are UTF-8, and Qt's offscreen platform has to be told of the fonts
            variables |= {"PYTHONUTF8": "1", "QT_QPA_FONTDIR": str(Path(os.environ["SYSTEMROOT"], "Fonts"))}
        pytest = [str(PYTHON), "-m", "pytest", *(arguments[1:] or in_parallel)]
        return subprocess.run(pytest, cwd=ROOT, env=variables).returncode
    return subprocess.run([PYTHON, "-m", "damperstudio", *arguments]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
