"""Puts the shared libraries of the Python module beside it, with their licences: bundle.py MODULE PATCHELF

auditwheel does the like, but refuses the libstdc++ that conda-forge's libraries need.
"""

import json
import re
import shutil
import struct
import subprocess
import sys
from pathlib import Path

# Every Linux has these, and they must match its loader.
OF_GLIBC = re.compile(r"(ld-linux.*|lib(c|m|mvec|dl|rt|util|resolv|pthread))\.so")
# A wheel that carried one of these would be under the GPL as a whole.
UNDER_GPL = re.compile(r"lib(cholmod|spqr|umfpack|paru|rbio|spex|readline|gdbm|gsl|fftw)")
PREFIX = "ccfm-"  # Keeps them apart from the copies that other packages load.


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def libraries_of(module: Path) -> dict[str, Path]:
    """By the name under which each is asked for."""
    found = {}
    for name, place in re.findall(r"^\s*(\S+) => (.+?)(?: \(0x\w+\))?$", output("ldd", module), re.MULTILINE):
        if place == "not found":
            sys.exit(f"{module.name} needs {name}, which is not found")
        if UNDER_GPL.match(name):
            sys.exit(f"{module.name} links {name}, which is under the GPL, so the wheel must not carry it")
        # The system's C++ runtime is in the process already, and there should be only one.
        is_runtime = name.startswith(("libstdc++", "libgcc_s")) and place.startswith(("/lib", "/usr/lib"))
        if not OF_GLIBC.match(Path(name).name) and not is_runtime:
            found[name] = Path(place)
    return found


def origin_of(library: Path) -> tuple[str, list[Path]]:
    """Its package, and the files that hold the licence of that."""
    real = library.resolve()
    for record in real.parent.parent.glob("conda-meta/*.json"):
        package = json.loads(record.read_text())
        if f"lib/{real.name}" in package["files"]:
            texts = Path(package.get("extracted_package_dir", "absent"), "info", "licenses").rglob("*")
            shared = (
                real.parent.parent / name for name in package["files"] if name.startswith("share/licenses/")
            )
            about = f"{package['name']} {package['version']} of conda-forge, under {package.get('license')}"
            return about, [path for path in (*texts, *shared) if path.is_file()]
    if shutil.which("dpkg-query"):
        owner = subprocess.run(
            ["dpkg-query", "-S", f"*/{real.parent.name}/{real.name}"], capture_output=True, text=True
        )
        if owner.returncode == 0:
            name = owner.stdout.split(":")[0]
            version = output("dpkg-query", "-W", "-f", "${Version}\n", name).split()[0]
            return f"the system's package {name} {version}", list(
                Path("/usr/share/doc", name).glob("copyright")
            )
    return "of no known package, so add its licence before you pass this wheel on", []


def unshare_symbols(library: Path) -> None:
    """Makes its "unique" symbols ordinary ones.

    The loader keeps one of each for the whole process. Our C++ runtime would then share its locale's tables
    with the one that NumPy loads, and crash. The offsets are those of 64-bit ELF.
    """
    dynamic_symbols, symbol_size, unique, ordinary = 11, 24, 10, 1
    image = bytearray(library.read_bytes())
    (sections,) = struct.unpack_from("=Q", image, 0x28)
    section_size, count = struct.unpack_from("=HH", image, 0x3A)
    for index in range(count):
        kind, start, length = struct.unpack_from("=4xI16xQQ", image, sections + index * section_size)
        if kind == dynamic_symbols:
            for info in range(start + 4, start + length, symbol_size):
                if image[info] >> 4 == unique:
                    image[info] = ordinary << 4 | image[info] & 0xF
    library.write_bytes(image)


def main(module: Path, patchelf: str) -> None:
    libraries = libraries_of(module)
    folder = module.parent / "libs"
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "licences").mkdir(parents=True)
    renaming = [word for name in libraries for word in ("--replace-needed", name, PREFIX + name)]
    notice = (
        "These libraries are not part of ccfm. Each has its own licence, and its package has its source.\n\n"
    )
    for name, source in libraries.items():
        copy = Path(shutil.copyfile(source, folder / (PREFIX + name)))
        for change in (["--set-soname", copy.name], ["--set-rpath", "$ORIGIN"], renaming):
            output(patchelf, *change, copy)
        about, texts = origin_of(source)
        notice += f"{name}: {about}\n"
        if texts:
            (folder / "licences" / f"{name}.txt").write_bytes(b"\n".join(path.read_bytes() for path in texts))
    (folder / "NOTICE").write_text(notice)
    for change in (["--set-rpath", "$ORIGIN/libs"], renaming):
        output(patchelf, *change, module)
    if any(name.startswith("libstdc++") for name in libraries):
        for library in (module, *folder.glob(PREFIX + "*")):
            unshare_symbols(library)


main(Path(sys.argv[1]), sys.argv[2])
