import errno
import os
import stat
import subprocess
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.saving import WriteError
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_addin.xlsx import read_sheets
from lgp_engine import InputError
from tests.addin.xlsx.books import drawn, made, parts, repack, results, rewrite

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and processes")


@pytest.fixture
def path(tmp_path):
    return made(tmp_path / "book.xlsx", {"A1": [["a", 1, "=B1"]]}, {"Assets": "=Data!$A$1:$C$1"})


@pytest.fixture
def untouched(path):
    """Checks afterwards that the workbook is as it was, and that no draft lies beside it."""
    before = path.read_bytes()
    yield
    assert path.read_bytes() == before
    assert not list(path.parent.glob("*.tmp"))


def test_saving_elsewhere_leaves_the_input_alone(path, untouched):
    out = drawn(path, out=path.with_name("out.xlsx"))
    assert FileHost(out).sheet_names() == ["Data", "LGP Results"]


@posix
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_permissions_are_kept(path, mode):
    path.chmod(mode)
    assert stat.S_IMODE(drawn(path).stat().st_mode) == mode


@posix
def test_the_results_of_a_private_workbook_are_private_and_writable(path):
    path.chmod(0o400)
    assert stat.S_IMODE(drawn(path, out=path.with_name("out.xlsx")).stat().st_mode) == 0o600


@posix
def test_a_link_stays_a_link_to_the_changed_file(path):
    link = path.with_name("link.xlsx")
    link.symlink_to(path.name)
    assert drawn(link).is_symlink()
    assert "LGP Results" in FileHost(path).sheet_names()


def test_a_read_only_file_is_refused(path, untouched):
    path.chmod(0o444)
    with pytest.raises(InputError, match="is read-only"):
        drawn(path)


@pytest.mark.parametrize(
    ("lock", "program"), [("~$book.xlsx", "Excel"), (".~lock.book.xlsx#", "LibreOffice")]
)
def test_a_file_that_is_open_elsewhere_is_refused(path, untouched, lock, program):
    path.with_name(lock).touch()
    with pytest.raises(InputError, match=f"is open in {program}"):
        drawn(path)


def test_a_file_that_windows_holds_open_is_refused(path, untouched, monkeypatch):
    def denied(*_paths):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "replace", denied)
    with pytest.raises(InputError, match="open in another program"):
        drawn(path)


def test_changes_made_since_reading_are_not_overwritten(path):
    host = FileHost(path)
    host.draw([results()])
    made(path, {"A1": "newer"})
    with pytest.raises(InputError, match="has changed since it was read"):
        host.save(path)
    assert read_sheets(path)[0].rows == [["newer"]]


def test_our_own_save_is_no_such_change(path):
    host = FileHost(path)
    for name in "One", "Two":
        host.draw([results(name=name)])
        host.save(path)
    assert FileHost(path).sheet_names() == ["Data", "One", "Two"]


@posix
def test_a_disk_that_fills_halfway_leaves_the_original_whole(path, untouched):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(WriteError, match=r"nothing was changed\. Free some space"):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, before[1]))
            drawn(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    ("out", "cause"), [("out.xlsm", r"must end in \.xlsx"), ("no/out.xlsx", "does not exist")]
)
def test_an_output_that_would_not_work_is_refused(path, untouched, out, cause):
    with pytest.raises(InputError, match=cause):
        drawn(path, out=path.parent / out)


# Kills a fork of itself at the first call inside `save`, then at the second, and so on.
KILLER = """
import itertools, os, signal, sys
from pathlib import Path
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.sheets import Block, Sheet

path = Path(sys.argv[1])
old, host = path.read_bytes(), FileHost(path)
host.draw([Sheet("New", [Block(1, 1, [[n / 7] for n in range(3000)])])])
host.save(path.with_name("new.xlsx"))
states = {old: "old", path.with_name("new.xlsx").read_bytes(): "new"}
for moment in itertools.count():
    path.write_bytes(old)
    if not os.fork():
        calls = itertools.count()
        def step(frame, event, called):
            if event != "c_return":
                return
            module = called.__module__ or type(called.__self__).__module__
            if module in ("posix", "io", "_io") and next(calls) == moment:
                os.kill(os.getpid(), signal.SIGKILL)
        sys.setprofile(step)
        host.save(path)
        os._exit(0)
    killed = os.WIFSIGNALED(os.wait()[1])
    print(states.get(path.read_bytes(), "broken") if killed else "finished")
    if not killed:
        break
"""


@posix
def test_a_run_killed_after_any_system_call_leaves_the_old_file_or_the_new_one(path):
    command = [sys.executable, "-c", KILLER, str(path)]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    states = subprocess.check_output(command, text=True, env=environment).split()
    assert list(dict.fromkeys(states)) == ["old", "new", "finished"]
    assert [file.name for file in path.parent.glob("*.xls*") if file != path] == ["new.xlsx"]


COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"Asset,Fee\nA,1\n", r"not a workbook: it holds text such as CSV.*save it as"),
        (b"<html><table>", "it holds a web page"),
        (b"", "is empty"),
        (COMPOUND, r"Excel 97-2003 workbook \(\.xls\).*save it as"),
        (COMPOUND + "EncryptedPackage".encode("utf-16-le"), "is encrypted. Save a copy without"),
        (b"PK\3\4 cut short", "is damaged"),
    ],
    ids=["csv", "html", "empty", "xls", "encrypted", "cut"],
)
def test_what_is_no_xlsx_is_refused_with_what_to_do(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(Refusal, match=cause):
        FileHost(path)


def test_a_binary_or_strict_workbook_is_refused_with_what_to_do(path):
    rewrite(path, "xl/workbook.xml", b"schemas.openxmlformats.org", b"purl.oclc.org")
    assert read_sheets(path)[0].rows[0][:2] == ["a", 1]
    with pytest.raises(Refusal, match=r"Strict Open XML.*save it as"):
        FileHost(path)
    repack(path, {**parts(path), "xl/workbook.bin": b"\x83\x01"})
    with pytest.raises(Refusal, match=r"binary workbook \(\.xlsb\).*save it as"):
        FileHost(rewrite(path, "_rels/.rels", b"workbook.xml", b"workbook.bin"))


def test_an_ods_file_can_be_imported_but_takes_no_results(tmp_path):
    path = tmp_path / "prices.ods"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><table:table table:name="Prices"><table:table-row>'
            '<table:table-cell office:value-type="float" office:value="1.5"></table:table-cell>'
            "</table:table-row></table:table></office:document-content>",
        )
    assert [(grid.sheet, grid.rows) for grid in read_sheets(path)] == [("Prices", [[1.5]])]
    with pytest.raises(Refusal, match=r"OpenDocument file \(\.ods\).*save it as"):
        FileHost(path)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(Refusal, match="does not exist"):
        FileHost(tmp_path / "none.xlsx")
    with pytest.raises(Refusal, match="is a folder"):
        FileHost(tmp_path)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("damage") / "book.xlsx"
    return path, parts(made(path, {"A1": [["a", 1, "=B1"]]}, {"Assets": "=Data!$A$1:$C$1"}))


@given(st.data())
def test_a_garbled_workbook_is_used_or_refused_and_never_crashes(sound, data):
    path, contents = sound
    name = data.draw(st.sampled_from([n for n in contents if "theme" not in n and "doc" not in n]))
    start = data.draw(st.integers(0, len(contents[name])))
    end = start + data.draw(st.integers(0, 12))
    garbled = contents[name][:start] + data.draw(st.binary(max_size=2)) + contents[name][end:]
    repack(path, {**contents, name: garbled})
    try:
        host = FileHost(path)
        for each in host.names():
            host.grid(each)
        host.draw([Sheet("New", [])])
    except Refusal as refusal:
        assert refusal.faults
    else:
        assert host.sheet_names()[-1] == "New"
