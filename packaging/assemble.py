"""The steps of packaging/build that run in its environment: the program's folder, then the packages of it."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from contents import faults
from fonts import fonts
from licences import write_licences

from damperstudio import __version__

HERE = Path(__file__).resolve().parent
BUILD, DIST, ICON = HERE.parent / "build", HERE.parent / "dist", HERE.parent / "resources" / "icon.svg"
PROGRAM = BUILD / "program" / "damperstudio"


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def freeze() -> None:
    downloads = BUILD / "downloads"
    extra, brought = emptied(BUILD / "extra"), fonts(downloads)
    if sys.platform == "win32":
        from PySide6.QtGui import QGuiApplication, QIcon

        _ = QGuiApplication([])
        QIcon(str(ICON)).pixmap(256).save(str(extra / "damperstudio.ico"))
    for font in brought:
        shutil.copy(font, extra)
    work = emptied(BUILD / "work")
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={emptied(PROGRAM.parent)}", f"--workpath={work}"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, str(HERE / "damperstudio.spec")], check=True)
    write_licences(work / "damperstudio" / "COLLECT-00.toc", brought, downloads, PROGRAM / "THIRD-PARTY-LICENCES.txt")
    if found := faults(PROGRAM):
        sys.exit("\n".join(["The program is not fit to be packaged:", *found]))
    for path in PROGRAM.rglob("*"):
        if not path.is_symlink():
            path.chmod(0o755 if path.is_dir() or os.access(path, os.X_OK) else 0o644)


def portable() -> Path:
    name = f"damperstudio-{__version__}-{platform.system()}-{platform.machine()}".lower()
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(DIST / name), "zip", PROGRAM.parent, PROGRAM.name))

    def unowned(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return entry

    with tarfile.open(path := DIST / f"{name}.tar.gz", "w:gz", compresslevel=6) as archive:
        archive.add(PROGRAM, PROGRAM.name, filter=unowned)
    return path


def debian() -> Path:
    root = emptied(BUILD / "deb")
    shutil.copytree(PROGRAM, root / "opt/damperstudio", symlinks=True)
    for source, place in (
        (HERE / "linux/damperstudio.desktop", "applications/damperstudio.desktop"),
        (HERE / "linux/damperstudio.xml", "mime/packages/damperstudio.xml"),
        (ICON, "icons/hicolor/scalable/apps/damperstudio.svg"),
        (PROGRAM / "THIRD-PARTY-LICENCES.txt", "doc/damperstudio/copyright"),
    ):
        (target := root / "usr/share" / place).parent.mkdir(parents=True)
        shutil.copyfile(source, target)
    (root / "usr/bin").mkdir()
    (root / "usr/bin/damperstudio").symlink_to("/opt/damperstudio/damperstudio")
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    size = sum(path.lstat().st_size for path in root.rglob("*")) // 1024
    control = (HERE / "linux/control").read_text(encoding="utf-8")
    (root / "DEBIAN").mkdir()
    (root / "DEBIAN/control").write_text(
        control.format(version=__version__, architecture=architecture, size=size, libc=platform.libc_ver()[1])
    )
    path = DIST / f"damperstudio_{__version__}_{architecture}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", root, path], check=True)
    return path


def windows() -> Path:
    path = DIST / f"damperstudio-{__version__}-setup.exe"
    if not (makensis := shutil.which("makensis")):
        sys.exit("The portable archive is in dist. For the installer, put NSIS 3's makensis on PATH, and build again.")
    defines = {"VERSION": __version__, "PROGRAM": PROGRAM, "ICON": BUILD / "extra/damperstudio.ico", "OUT": path}
    subprocess.run([makensis, *(f"-D{k}={v}" for k, v in defines.items()), str(HERE / "windows.nsi")], check=True)
    return path


if __name__ == "__main__":
    os.umask(0o022)
    emptied(DIST)
    freeze()
    print(portable())
    if sys.platform in ("linux", "win32"):
        print(debian() if sys.platform == "linux" else windows())
