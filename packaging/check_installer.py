"""Checks what packaging/build has left in dist/, as an ordinary user with no Python on PATH. Run it as root.

It installs the .deb, runs an example in a real window, writes a report, takes an imported model through to its
calculation package, and removes the program again. Then it does the same from the portable archive, unpacked in a
folder with a Korean name.
"""

import os
import pwd
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from contents import faults
from launch import ROOT, install_system_packages, is_installed
from trial import import_to_package, require

USER = pwd.getpwnam("nobody")
NOTICE = "Compiling a solver"


@contextmanager
def screen() -> Iterator[str]:
    """The name of a display of our own."""
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24"], stdout=subprocess.PIPE) as server:
        assert server.stdout
        try:
            yield f":{server.stdout.readline().decode().strip()}"
        finally:
            server.terminate()


class User:
    def __init__(self, home: Path, command: Path, display: str) -> None:
        self.home = home
        (home / "bin").mkdir()
        (home / "bin/damperstudio").symlink_to(command)
        os.chown(home, USER.pw_uid, USER.pw_gid)
        self.environment = {"HOME": str(home), "PATH": str(home / "bin"), "DISPLAY": display, "LANG": "C.UTF-8"}

    def start(self, *words: str | Path, folder: Path | None = None) -> "subprocess.Popen[str]":
        return subprocess.Popen(
            words,
            env=self.environment,
            cwd=folder or self.home,
            user=USER.pw_uid,
            group=USER.pw_gid,
            extra_groups=[],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, *words: str | Path, folder: Path | None = None) -> str:
        process = self.start(*words, folder=folder)
        printed = process.communicate(timeout=900)[0]
        if process.returncode:
            sys.exit(f"FAILED: {words} exited with {process.returncode}:\n{printed}")
        return printed


def shows_title(process: "subprocess.Popen[str]", title: str, environment: dict[str, str]) -> bool:
    def xdotool(*words: str) -> str:
        return subprocess.run(
            [str(shutil.which("xdotool")), *words], env=environment, capture_output=True, encoding="utf-8"
        ).stdout

    for _ in range(60):
        if any(
            title in xdotool("getwindowname", each)
            for each in xdotool("search", "--onlyvisible", "--pid", str(process.pid)).split()
        ):
            return True
        time.sleep(0.5)
    return False


def use(user: User, program: Path) -> None:
    examples = program / "_internal/damperstudio/_data/projects"
    office, links, frame = (next(examples.glob(pattern)) for pattern in ("11-*", "10-*", "05-*"))
    first = user.run("damperstudio", "run", office, "--study", "Comparison", "--out", "사무소.damper")
    require(NOTICE not in first and "Peak drift" in first, "the first run answers, and compiles nothing")
    second = user.run("damperstudio", "run", office, "--study", "Comparison", folder=Path("/"))
    require(NOTICE not in second, "the second, from another folder, compiles nothing")

    with user.start("damperstudio", "사무소.damper") as window:
        shown = shows_title(window, "사무소.damper", user.environment)
        window.terminate()
    require(shown, "the saved project opens in a real window")
    user.run("damperstudio", frame, "--screenshot", "window.png")
    require((user.home / "window.png").stat().st_size > 50_000, "an example runs in a real window")
    shutil.copy(user.home / "window.png", ROOT / "build/installed.png")

    require(
        "in all" in user.run("damperstudio", "run", links, "--study", "Case 4: twist"), "the genetic algorithm runs"
    )
    user.run("damperstudio", "export", frame, "--out", "frame.xlsx")
    user.run("damperstudio", "export", frame, "--out", "frame.py")
    user.run("damperstudio", "report", "사무소.damper", "--out", "report.pdf")
    text = subprocess.check_output(["pdftotext", user.home / "report.pdf", "-"], text=True)
    require("Damper schedule" in text and "Page 1 of" in text, "it writes a workbook, a script and a report")

    import_to_package(lambda *words: user.run("damperstudio", *words), examples, user.home)
    text = subprocess.check_output(["pdftotext", user.home / "계산서.pdf", "-"], encoding="utf-8")
    require("감쇠" in text, "the PDF is in Korean")
    require(not (found := faults(program)), f"its data, fonts and licences are there {found or ''}")


def check_package(display: str) -> None:
    if is_installed("damperstudio"):
        sys.exit("Damper Studio is installed here, and this check would remove it.")
    subprocess.run(["dpkg", "--install", next((ROOT / "dist").glob("*.deb"))], check=True, stdout=subprocess.DEVNULL)
    try:
        listed = subprocess.check_output(["dpkg-query", "--listfiles", "damperstudio"], text=True).splitlines()
        subprocess.run(["desktop-file-validate", "/usr/share/applications/damperstudio.desktop"], check=True)
        require("*.damper" in Path("/usr/share/mime/globs2").read_text(), "the menu entry and the file type are known")
        with tempfile.TemporaryDirectory() as home:
            use(User(Path(home), Path("/usr/bin/damperstudio"), display), Path("/opt/damperstudio"))
    finally:
        subprocess.run(["dpkg", "--purge", "damperstudio"], check=True, stdout=subprocess.DEVNULL)
    left = [name for name in listed if "damperstudio" in name and os.path.lexists(name)]
    require(not left and "*.damper" not in Path("/usr/share/mime/globs2").read_text(), "removal leaves nothing")


def check_archive(display: str) -> None:
    with tempfile.TemporaryDirectory(prefix="댐퍼 ") as folder:
        home = Path(folder)
        archive = shutil.copy(next((ROOT / "dist").glob("*.tar.gz")), home)
        user = User(home, home / "damperstudio/damperstudio", display)
        user.run("/bin/tar", "--use-compress-program=/bin/gzip", "-xf", archive)
        use(user, home / "damperstudio")


if __name__ == "__main__":
    if os.geteuid():
        sys.exit("Run this as root: it installs a package, and acts as another user.")
    install_system_packages(["desktop-file-utils", "poppler-utils", "shared-mime-info", "xdotool", "xvfb"])
    with screen() as name:
        check_package(name)
        check_archive(name)
