"""The README's first command on a bare Debian. It needs root, for debootstrap and chroot."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from programs import ROOT
from release import COMMIT

# What leads to the network here must do so there.
NETWORK = ("etc/resolv.conf", "etc/hosts", "etc/ssl/certs/ca-certificates.crt")
ENTER = 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" bash -c "$1"'


def bare_debian(directory: Path) -> Path:
    """CCFM_BARE_DEBIAN may name one that an earlier debootstrap has made."""
    if made := os.environ.get("CCFM_BARE_DEBIAN"):
        return Path(made)
    options = ("--variant=minbase", "--include=ca-certificates", "bookworm")
    subprocess.run(["debootstrap", *options, directory], stdout=subprocess.DEVNULL, check=True)
    return directory


def seconds_in(system: Path, commit: str) -> float:
    for name in NETWORK:
        shutil.copyfile(Path("/", name), system / name)
    (system / "ccfm").mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], cwd=system / "ccfm", input=archive, check=True)
    kept = ("PIP_CERT", "PIP_INDEX_URL", "http_proxy", "https_proxy")
    variables = {name: os.environ[name] for name in kept if name in os.environ}
    variables |= {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/root"}
    os.sync()
    start = time.perf_counter()
    command = ["unshare", "--mount", "sh", "-c", ENTER, str(system), "/ccfm/scripts/quickstart"]
    subprocess.run(command, env=variables, check=True)
    return time.perf_counter() - start


def quickstart() -> None:
    """scripts/quickstart on a bare Debian 12, for the last release and for HEAD."""
    with tempfile.TemporaryDirectory() as name:
        bare, seconds = bare_debian(Path(name, "bare")), {}
        for commit in (COMMIT, "HEAD"):
            subprocess.run(["cp", "-a", bare, Path(name, commit)], check=True)
            seconds[commit] = seconds_in(Path(name, commit), commit)
    old, new = seconds.values()
    print(f"release {old:.0f} s; this {new:.0f} s; ratio {new / old:.2f}")
