"""Checks what packaging/build has left in dist/, on Windows or under Wine. It needs pypdf.

py packaging\\check_windows.py [install] [use] [uninstall] [archive] [origin]

With no step named, it does all. `origin` is for a release: it fails on anything that under_wine.py has built.
"""

import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from contents import faults
from launch import ROOT
from pypdf import PdfReader
from trial import import_to_package, require

assert sys.platform == "win32", "This check is for Windows. On Linux, see under_wine.py."

import winreg  # noqa: E402

LOCAL, WINDOWS = Path(os.environ["LOCALAPPDATA"]), Path(os.environ["SYSTEMROOT"])
INSTALLED = LOCAL / "Programs/Damper Studio"
COMMAND = LOCAL / "Microsoft/WindowsApps/damperstudio.cmd"
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Damper Studio.lnk")
KEYS = (
    r"Software\Classes\.damper",
    r"Software\Classes\DamperStudio.Project",
    r"Software\Microsoft\Windows\CurrentVersion\Uninstall\DamperStudio",
)
PICTURES = ROOT / "build/checked"


def traces() -> dict[str, bool]:
    """Whether each thing that the installer makes is there."""
    found = {str(path): path.exists() for path in (INSTALLED / "damperstudio.exe", COMMAND, SHORTCUT)}
    for key in KEYS:
        try:
            winreg.OpenKey(winreg.HKEY_CURRENT_USER, key).Close()
            found[key] = True
        except FileNotFoundError:
            found[key] = False
    return found


@contextmanager
def read_only(folder: Path) -> Iterator[None]:
    """By its access list, as a share is. A folder's read-only attribute stops nothing."""

    def allow(rights: str) -> None:
        security, descriptor = ctypes.windll.advapi32, ctypes.c_void_p()
        convert = security.ConvertStringSecurityDescriptorToSecurityDescriptorW
        if not (
            convert(f"D:P(A;OICI;{rights};;;WD)", 1, ctypes.byref(descriptor), None)
            and security.SetFileSecurityW(str(folder), 4, descriptor)  # DACL_SECURITY_INFORMATION
        ):
            raise ctypes.WinError()

    allow("FRFX")
    try:
        yield
    finally:
        allow("FA")


class User:
    """Works in a folder of their own, with no Python on PATH."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        self.examples = program / "_internal/damperstudio/_data/projects"
        self.variables = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        self.variables["PATH"] = str(WINDOWS / "System32")
        self.variables["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(folder / "AppData")  # platformdirs: an empty cache

    def has_compiled_nothing(self) -> None:
        kept = [path.name for path in (self.folder / "AppData").rglob("*")]
        # The units' cache shows that this is the folder in use.
        require("pint" in kept and "kernels" not in kept, "no solver had to be compiled")

    def run(self, *words: str | Path, status: int = 0, command: str | Path = "damperstudio.exe") -> str:
        done = subprocess.run(
            [self.program / command, *words],
            cwd=self.folder,
            env=self.variables,
            input=b"",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=1800,
        )
        if done.returncode != status:
            sys.exit(f"FAILED: {words} exited with {done.returncode}:\n{done.stdout.decode(errors='replace')}")
        return done.stdout.decode()

    def runs_an_example(self) -> None:
        printed = self.run("run", next(self.examples.glob("05-*")), "--out", "골조 예제.damper")
        require("Peak drift" in printed, "an example runs, and is saved under a name in Hangul")

    def saves_with_care(self) -> None:
        (share := self.folder / "읽기 전용").mkdir()
        before = shutil.copyfile(self.folder / "골조 예제.damper", project := share / "골조.damper").read_bytes()
        again = ("run", project, "--study", "Modes", "--out")
        with read_only(share):
            require("its folder is read-only" in self.run(*again, project, status=2), "a read-only folder is named")
            self.run(*again, "사본.damper")
        require((self.folder / "사본.damper").is_file(), "a project there opens, runs and is saved elsewhere")
        with project.open("rb"):
            require("open in another program" in self.run(*again, project, status=2), "a file in use is named")
        require(project.read_bytes() == before and list(share.iterdir()) == [project], "it is left as it was")

    def opens_the_window(self) -> None:
        self.run("골조 예제.damper", "--language", "ko", "--screenshot", "창.png", command="damperstudio-window.exe")
        shutil.copyfile(self.folder / "창.png", PICTURES / "window.png")
        require((self.folder / "창.png").stat().st_size > 50_000, "the window runs it, and saves a screenshot")

    def writes_a_package(self) -> None:
        import_to_package(self.run, self.examples, self.folder)
        pdf = shutil.copyfile(self.folder / "계산서.pdf", PICTURES / "package.pdf")
        require("감쇠" in "".join(page.extract_text() for page in PdfReader(pdf).pages[:3]), "the PDF is in Korean")


def install() -> None:
    if any(traces().values()):
        sys.exit("Damper Studio is installed here, and this check would remove it.")
    subprocess.run([next((ROOT / "dist").glob("*-setup.exe")), "/S"], check=True)
    missing = [name for name, there in traces().items() if not there] + faults(INSTALLED)
    require(not missing, f"it installs silently, with its command, menu entry and file type {missing or ''}")


def use() -> None:
    PICTURES.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="댐퍼 설계 ") as folder:
        user = User(INSTALLED, Path(folder))
        require("Damper Studio" in user.run("--version", command=COMMAND), "the command starts it")
        user.runs_an_example()
        user.opens_the_window()
        user.saves_with_care()
        user.writes_a_package()
        user.has_compiled_nothing()


def uninstall() -> None:
    (kept := INSTALLED / "내 프로젝트.damper").touch()
    subprocess.run([INSTALLED / "uninstall.exe", "/S"], check=True)
    for _ in range(120):  # it returns at once, and a copy of it does the work
        if not any(traces().values()):
            break
        time.sleep(1)
    require(not any(traces().values()), "it uninstalls silently")
    require(list(INSTALLED.iterdir()) == [kept], "it leaves only a project that was saved in its folder")
    shutil.rmtree(INSTALLED)


def archive() -> None:
    PICTURES.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="댐퍼 설계 ") as folder:
        shutil.unpack_archive(next((ROOT / "dist").glob("*.zip")), folder)
        user = User(Path(folder, "damperstudio"), Path(folder))
        user.runs_an_example()
        user.opens_the_window()
        user.writes_a_package()
        user.has_compiled_nothing()


def origin() -> None:
    require(not hasattr(ctypes.windll.ntdll, "wine_get_version"), "this is Windows, and not Wine")
    library = f"python{sys.version_info.major}{sys.version_info.minor}.dll"
    shipped = (ROOT / "build/program/damperstudio/_internal" / library).read_bytes()
    require(shipped == Path(sys.base_prefix, library).read_bytes(), "the program holds this machine's Python")


if __name__ == "__main__":
    steps = {step.__name__: step for step in (origin, install, use, uninstall, archive)}
    if set(sys.argv[1:]) - set(steps):
        sys.exit(__doc__)
    # Wine starts its desktop from the first process that asks for it, and would keep that one's pipe open.
    ctypes.windll.user32.GetDesktopWindow()
    for name in sys.argv[1:] or steps:
        steps[name]()
