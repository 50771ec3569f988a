"""Build lgp-setup.exe, which installs LGP on Windows with a Python of its own.

Runs on Linux, macOS or Windows. Needs micromamba and NSIS on the PATH, and `.[packaging]`.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from importlib import metadata, resources
from pathlib import Path, PureWindowsPath

HERE = Path(__file__).resolve().parent
PYTHON = "3.12"
PATIENCE = 1200  # seconds for any one step

# What no part of LGP loads. The patterns are relative to Python's folder.
NOT_NEEDED = """
    Library Scripts Tools bin conda-meta etc include lib libs share **/*.pdb **/__pycache__
    DLLs/_test* DLLs/_tkinter* DLLs/tcl* DLLs/tk* DLLs/api-ms-* DLLs/ucrtbase.dll
    Lib/ensurepip Lib/idlelib Lib/lib2to3 Lib/test Lib/tkinter Lib/turtledemo Lib/site-packages/*
"""
# And to the libraries' folder. xlwings' `pro` and its extension are not free to pass on.
NOT_NEEDED_OF_LIBRARIES = """
    xlwings/pro xlwings/xlwingslib* bin pythonwin adodbapi isapi PyWin32.chm *.whl .lock
    **/tests **/*.pyi **/*.lib **/*.h *.dist-info/direct_url.json *.dist-info/uv_*.json
"""
TERMINAL = '@set "PATH=%~dp0;%PATH%"\r\n@title LGP\r\n@cmd /K %*\r\n'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("dist"), help="the folder for the result")
    parser.add_argument("--quick", action="store_true", help="compress less, and ten times faster")
    arguments = parser.parse_args()
    for tool in ("micromamba", "makensis"):
        if shutil.which(tool) is None:
            parser.error(f"{tool} is not on the PATH")
    arguments.out.mkdir(parents=True, exist_ok=True)
    setup = arguments.out.resolve() / "lgp-setup.exe"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        bundle = scratch / "LGP"
        credits = add_python(bundle)
        libraries = add_libraries(bundle / "runtime", scratch)
        add_licences(bundle, credits, libraries)
        add_commands(bundle)
        compile_bytecode(bundle, scratch)
        [lgp] = metadata.distributions(name="lgp", path=[str(libraries)])
        pack(bundle, setup, lgp.version, "zlib" if arguments.quick else "/SOLID lzma")
    print(f"Built {setup}: {setup.stat().st_size / 1e6:.0f} MB")


def add_python(bundle: Path) -> list[str]:
    """Add conda-forge's CPython for Windows and its licences. Return a line for each package."""
    runtime = bundle / "runtime"
    _create_python(runtime, "--platform", "win-64", "--always-copy")
    credits = []
    for record in sorted((runtime / "conda-meta").glob("*.json")):
        package = json.loads(record.read_text("utf-8"))
        texts = Path(package["extracted_package_dir"], "info", "licenses")
        if package["name"] not in ("pip", "setuptools", "wheel", "tk") and texts.is_dir():
            shutil.copytree(texts, bundle / "licences" / package["name"])
            credits.append(f"{package['name']} {package['version']}: {package['license']}")
    for library in (runtime / "Library" / "bin").glob("*.dll"):
        shutil.copy(library, runtime / "DLLs")
    _remove(runtime, NOT_NEEDED)
    # With this file Python ignores PYTHONPATH, the registry and the user's own packages.
    search_path = runtime / f"python{PYTHON.replace('.', '')}._pth"
    search_path.write_bytes(b"DLLs\r\nLib\r\n.\r\nimport site\r\n")
    return credits


def add_libraries(runtime: Path, scratch: Path) -> Path:
    """Add LGP and the Windows wheels of all that it needs. Return their folder."""
    libraries = runtime / "Lib" / "site-packages"
    uv = sys.executable, "-m", "uv", "--quiet"
    _run(*uv, "build", "--wheel", "--out-dir", scratch, HERE.parents[1])
    target = "--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON
    options = "--only-binary", ":all:", "--link-mode", "copy", "--target", libraries
    _run(
        *uv, "pip", "install", "--python", sys.executable, *target, *options, *scratch.glob("*.whl")
    )
    for library in libraries.glob("xlwings*.dll"):  # the add-in looks for them beside Python
        library.rename(runtime / library.name)
    _remove(libraries, NOT_NEEDED_OF_LIBRARIES)
    return libraries


def add_licences(bundle: Path, credits: list[str], libraries: Path) -> None:
    """Gather each library's licence into one folder, with a list of them all."""
    for library in metadata.distributions(path=[str(libraries)]):
        if library.name == "lgp":
            continue
        folder = bundle / "licences" / library.name
        folder.mkdir(exist_ok=True)
        (folder / "METADATA.txt").write_text(library.read_text("METADATA") or "", "utf-8")
        for file in library.files or ():
            named = file.name.upper().startswith(("LICENS", "LICENC", "COPYING", "NOTICE"))
            if named and file.suffix != ".py" and Path(file.locate()).is_file():
                shutil.copy(file.locate(), folder / "-".join(file.parts[1:] or file.parts))
        terms = library.metadata.get_all("License-Expression") or ["see its folder"]
        credits.append(f"{library.name} {library.version}: {terms[0]}")
    lines = ["LGP comes with this software, each under its own licence.", ""]
    text = "\r\n".join([*lines, *sorted(credits, key=str.casefold), ""])
    (bundle / "licences" / "README.txt").write_bytes(text.encode())


def add_commands(bundle: Path) -> None:
    """Add lgp.exe, made as pip makes a command, and a terminal that has it on its PATH."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(
            "__main__.py", "from lgp_addin.cli import main\nraise SystemExit(main())\n"
        )
    launcher = (resources.files("distlib") / "t64.exe").read_bytes()
    interpreter = b"#!<launcher_dir>\\runtime\\python.exe\r\n"
    (bundle / "lgp.exe").write_bytes(launcher + interpreter + script.getvalue())
    (bundle / "terminal.cmd").write_bytes(TERMINAL.encode())


def compile_bytecode(bundle: Path, scratch: Path) -> None:
    """Bytecode is the same on every system, but only the same version of Python can make it."""
    _create_python(scratch / "compiler")
    python = scratch / "compiler" / ("python.exe" if os.name == "nt" else "bin/python")
    options = "-qq", "-j0", "--invalidation-mode", "unchecked-hash", "-s", bundle
    _run(python, "-W", "ignore", "-m", "compileall", *options, bundle / "runtime" / "Lib")


def pack(bundle: Path, setup: Path, version: str, compressor: str) -> None:
    """Write the installer, with an uninstaller that names each file and folder that it removes."""
    removals = bundle.with_name("removals.nsh")
    removals.write_text("\n".join(_removals(bundle)), "utf-8")
    kilobytes = sum(path.stat().st_size for path in bundle.rglob("*")) // 1024
    values = {
        "FILES": bundle / "*",
        "REMOVALS": removals,
        "SETUP": setup,
        "VERSION": version,
        "KILOBYTES": kilobytes,
        "COMPRESSOR": compressor,
    }
    defined = [f"-D{name}={value}" for name, value in values.items()]
    _run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defined, HERE / "lgp.nsi")


def _removals(bundle: Path) -> Iterator[str]:
    for path in sorted(bundle.rglob("*"), reverse=True):  # what is in a folder comes before it
        inside = str(PureWindowsPath(path.relative_to(bundle))).replace("$", "$$")
        yield f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{inside}"'


def _create_python(prefix: Path, *options: str) -> None:
    channel = "--override-channels", "--channel", "conda-forge"
    _run("micromamba", "create", "-qy", "--prefix", prefix, *channel, *options, f"python={PYTHON}")


def _remove(folder: Path, patterns: str) -> None:
    for pattern in patterns.split():
        for path in list(folder.glob(pattern)):
            # On a disk that ignores case, "lib" finds Lib.
            if "*" not in pattern and path.name not in os.listdir(path.parent):
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True, timeout=PATIENCE)


if __name__ == "__main__":
    main()
