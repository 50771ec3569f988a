"""Replacing a file in one step: at every moment there is the old one or the new one, whole."""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from lgp_engine.errors import InputError, LGPError

_OPEN_ELSEWHERE = "Close it there, or write to another file."


class WriteError(LGPError):
    """A file could not be written. Any file that was there before is unchanged."""


def write_atomically(
    path: Path | str, data: bytes, *, replacing: bytes | None = None, mode: int = 0o666
) -> None:
    """Write `data` to `path`, or to the file that it links to, keeping its permissions.

    With `replacing`, the file must still hold those bytes. A new file gets `mode` less the umask.
    """
    path = Path(path)
    target = Path(os.path.realpath(path))
    # The name is short, hidden, and has no workbook's ending for a sync client or a glob to find.
    draft = target.with_name(f".lgp-{os.urandom(6).hex()}.tmp")
    try:
        _require_writable(path, target)
        exists = target.exists()
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        with open(os.open(draft, flags, 0o600 if exists else mode), "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if exists:
            _copy_permissions(target, draft)
        if replacing is not None and not (exists and target.read_bytes() == replacing):
            raise InputError(
                f"{path} has changed since it was read, and is left as it is. Run again."
            )
        os.replace(draft, target)
    except OSError as error:
        raise _explained(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    _flush_folder(target.parent)


def read_existing(path: Path) -> bytes:
    """Return what a file holds that is about to be replaced, or nothing if there is none."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise _explained(path, error) from error


@contextmanager
def keeping_copy(path: Path, unless: bool = False) -> Iterator[Path | None]:
    """Copy a file to NAME-old before the block replaces it. Yield the copy, if one is made."""
    data = b"" if unless else read_existing(path)
    if not data:
        yield None
        return
    names = (f"{path.stem}-old{f'-{number}' * (number > 1)}{path.suffix}" for number in count(1))
    copy = next(free for free in map(path.with_name, names) if not os.path.lexists(free))
    write_atomically(copy, data, mode=stat.S_IMODE(path.stat().st_mode) | 0o600)
    try:
        yield copy
    finally:
        with suppress(OSError):
            if path.read_bytes() == data:  # it was not replaced after all
                copy.unlink()


def kept_message(path: Path, copy: Path) -> str:
    """Return what to tell someone whose file was copied aside."""
    return f"There was another file named {path}. It is kept as {copy}."


def _require_writable(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if not target.exists():
        return
    if not target.is_file():
        raise InputError(f"{path} is not an ordinary file. Give the name of a file to write.")
    # Renaming needs no permission on the file itself, so the mark has to be honoured here.
    if not target.stat().st_mode & 0o222 or not os.access(target, os.W_OK):
        raise InputError(f"{path} is read-only. Allow changes to it, or write to another file.")
    for file in {path, target}:
        locks = {"Excel": f"~${file.name}", "LibreOffice": f".~lock.{file.name}#"}
        for program, lock in locks.items():
            if os.path.exists(file.with_name(lock)):
                raise InputError(
                    f"{path} is open in {program}. {_OPEN_ELSEWHERE} "
                    f"If it is not open, delete the leftover file {lock} beside it."
                )


def _copy_permissions(source: Path, draft: Path) -> None:
    old = source.stat()
    if hasattr(os, "chown"):
        for owner, group in (-1, old.st_gid), (old.st_uid, -1):
            with suppress(OSError):  # only the superuser may give a file away
                os.chown(draft, owner, group)
    with suppress(OSError):  # some network and FAT drives have no permissions
        os.chmod(draft, stat.S_IMODE(old.st_mode))
        shutil.copystat(source, draft)  # on Linux, access lists and other attributes too
        os.utime(draft)


def _flush_folder(folder: Path) -> None:
    """Make the new name survive a power cut, where folders can be opened."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _explained(path: Path, error: OSError) -> LGPError:
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return InputError(
            f"{path} cannot be written: it is open in another program, such as Excel, or its "
            f"folder is read-only. {_OPEN_ELSEWHERE}"
        )
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = "Free some space, or write" if is_full else "Write"
    return WriteError(
        f"{path} could not be written ({error.strerror}), and nothing was changed. "
        f"{remedy} to another place."
    )
