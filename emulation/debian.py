"""Debian's packages: installed for this machine, or unpacked for another architecture."""

import os
import subprocess
import tempfile
from pathlib import Path


def install(*packages: str) -> None:
    """Install those that are missing, through sudo if need be."""
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}\n", *packages]
    if subprocess.run(query, capture_output=True, text=True).stdout.split() != ["installed"] * len(packages):
        apt = [*(["sudo"] if os.geteuid() else []), "apt-get", "-qq"]
        subprocess.run([*apt, "update"], check=True)
        subprocess.run([*apt, "install", "--yes", "--no-install-recommends", *packages], check=True)


def unpack(root: Path, architecture: str, *packages: str) -> None:
    """Put the packages and all that they need under `root`. The machine's own lists are not touched."""
    with tempfile.TemporaryDirectory() as scratch:
        for folder in ("lists", "archives"):
            Path(scratch, folder, "partial").mkdir(parents=True)
        Path(scratch, "status").touch()
        os.chmod(scratch, 0o755)  # apt downloads as another user.
        settings = {
            "APT::Architecture": architecture,
            "APT::Architectures": architecture,
            "Dir::State": scratch,
            "Dir::State::status": f"{scratch}/status",
            "Dir::Cache": scratch,
        }
        apt = ["apt-get", "-qq", *(f"--option={name}={value}" for name, value in settings.items())]
        subprocess.run([*apt, "update"], check=True)
        fetch = ["install", "--yes", "--download-only", "--no-install-recommends"]
        subprocess.run([*apt, *fetch, *packages], check=True)
        for package in Path(scratch, "archives").glob("*.deb"):
            subprocess.run(["dpkg-deb", "--extract", package, root], check=True)
