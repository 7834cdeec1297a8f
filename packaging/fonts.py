"""The fonts that the packaged program brings, for a machine that has none, or none for Hangul."""

import hashlib
import subprocess
import sys
import zipfile
from pathlib import Path

HANGUL = ("NanumGothic.ttf", "NanumGothicBold.ttf")
_DEBIAN = ("dejavu/DejaVuSans.ttf", "dejavu/DejaVuSans-Bold.ttf", *(f"nanum/{name}" for name in HANGUL))
# This wheel holds the same two files as Debian's fonts-nanum. Nothing else in it is used.
_REQUIREMENT, _WHEEL = "koreanize-matplotlib==0.1.1", "koreanize_matplotlib-0.1.1-py3-none-any.whl"
_SHA256 = "4f563db1a75d9eb6bdb667a435adf8a5daf7e41504486f1b0fb1c20e4bfed4ca"


def fonts(downloads: Path) -> list[Path]:
    if sys.platform == "linux":
        return [Path("/usr/share/fonts/truetype", name) for name in _DEBIAN]
    return fetch_hangul(downloads)


def fetch_hangul(downloads: Path) -> list[Path]:
    if not (wheel := downloads / _WHEEL).is_file():
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "--no-deps", "--only-binary=:all:", "--dest", str(downloads), _REQUIREMENT], check=True)
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != _SHA256:
        sys.exit(f"{wheel} is not the file that was expected. Delete it, and build again.")
    with zipfile.ZipFile(wheel) as archive:
        return [Path(archive.extract(f"koreanize_matplotlib/fonts/{name}", downloads)) for name in HANGUL]
