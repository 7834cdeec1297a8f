"""Gathers the licence of everything that is in the packaged program."""

import ast
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from downloads import LICENCE_TEXTS

ROOT = Path(__file__).resolve().parent.parent
_INTRODUCTION = """Damper Studio includes the works below, each under its own licence.

Qt and PySide6 are used under the GNU LGPL, version 3. They are unchanged shared libraries in _internal/PySide6, which
you may replace. The Qt Project publishes their source, and Debian that of the system libraries named here.
The font NanumGothic is unchanged, and is used under the SIL Open Font License 1.1.
Parts of Qt are based on the work of the Independent JPEG Group, and of the FreeType Team.
On Windows, the vcruntime, msvcp and vcomp libraries are Microsoft's redistributable Visual C++ runtime.
"""
_COMMON = Path("/usr/share/common-licenses")


def write_licences(contents: Path, fonts: list[Path], downloads: Path, path: Path) -> None:
    """`contents` is PyInstaller's list of what it collected."""
    sources = [Path(entry[1]) for entry in ast.literal_eval(contents.read_text(encoding="utf-8"))[0]]
    texts = [*_bundled(), *_python(), *_embedded(downloads), *_system([*sources, *fonts])]
    # Debian's notices, and some wheels', only name these. Windows has no copy of them.
    named = {each.name: each for each in _COMMON.glob("*") if sys.platform == "linux" and not each.is_symlink()}
    named |= {each.stem: each for each in (ROOT / "packaging/licence-texts").glob("*.txt")}
    texts += [(f"The text of {name}", each.read_text(encoding="utf-8")) for name, each in sorted(named.items())]
    rule = "=" * 100
    path.write_text(_INTRODUCTION + "".join(f"\n{rule}\n{name}\n{rule}\n{text}\n" for name, text in texts), "utf-8")


def _bundled() -> Iterator[tuple[str, str]]:
    for path in sorted((ROOT / "resources").glob("*/*")):
        if path.suffix in (".md", ".txt"):
            yield f"Bundled {path.parent.name}: {path.name}", path.read_text(encoding="utf-8")


def _python() -> Iterator[tuple[str, str]]:
    """Python, and every package in the build's environment, though some of those are not in the program."""
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).is_file():
            yield f"Python {sys.version.split()[0]}", path.read_text(encoding="utf-8")
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        if package.name not in ("damperstudio", "pip"):
            files = [file for file in package.files or () if re.search(r"licen[cs]e|copying|notice", str(file), re.I)]
            texts = [
                Path(str(f.locate())).read_text("utf-8", "replace") for f in files if f.suffix not in (".py", ".pyc")
            ]
            stated = [*(package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or [])]
            stated += [each for each in package.metadata.get_all("Classifier") or () if each.startswith("License")]
            if package.name.lower() == "qtawesome":  # only its description gives the licences of its icon fonts
                texts.append((package.read_text("METADATA") or "").partition("## License")[2].partition("\n## ")[0])
            yield f"{package.name} {package.version}", "\n\n".join([*stated, *texts])


def _embedded(downloads: Path) -> Iterator[tuple[str, str]]:
    listed = tomllib.loads((ROOT / "packaging/embedded-works.toml").read_text(encoding="utf-8"))
    if not (version := metadata.version("PySide6-Essentials")).startswith(f"{listed['qt']}."):
        sys.exit(f"packaging/embedded-works.toml is for Qt {listed['qt']}, and this is {version}.")
    lines = [
        f"{work}: {' and '.join(names) or 'free to use'}\n    Copyright: {holders}"
        for work, (names, holders) in listed["works"].items()
    ]
    yield "Works inside Qt and h5py", "\n".join(lines)
    wanted = {name for names, _ in listed["works"].values() for name in names}
    with LICENCE_TEXTS.open(downloads) as archive:
        for file in [name for name in archive.namelist() if name.endswith(".LICENSE")]:
            header, _, text = archive.read(file).decode().partition("\n---\n")
            if (name := re.search(r"^spdx_license_key: (\S+)", header, re.M)) and name[1] in wanted:
                wanted.remove(name[1])
                yield f"The text of {name[1]}", text
    if wanted:
        sys.exit(f"No text was found for the licences {sorted(wanted)}.")


def _system(files: list[Path]) -> Iterator[tuple[str, str]]:
    outside = [file for file in files if file.is_absolute() and file.parts[1] in ("lib", "lib64", "usr")]
    if not outside or not shutil.which("dpkg-query"):
        return
    # dpkg may know a file with or without /usr.
    names = {
        name
        for file in outside
        for path in (file, file.resolve())
        for name in (str(path), str(path).removeprefix("/usr"))
    }
    listed = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True).stdout
    for package in sorted({line.partition(":")[0] for line in listed.splitlines()}):
        if (notice := Path("/usr/share/doc", package, "copyright")).is_file():
            yield f"Debian's {package}", notice.read_text("utf-8", "replace")
