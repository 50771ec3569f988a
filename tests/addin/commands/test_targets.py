"""The files that commands take, and those that they must not lose."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.addin.books import SMALL, Results, edit, write_book


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("command", ["solve", "explain", "tradeoffs", "firmness", "verify"])
@pytest.mark.parametrize("solved", [False, True])
def test_another_clients_workbook_is_kept_beside_the_results(lgp, small, command, solved):
    other = edit(small, {"Goals!C2": 0.03}, small.with_name("b.xlsx"))
    if solved:
        lgp("solve", other, "--in-place")
    before = other.read_bytes()
    ran = lgp(command, small, "--out", "b.xlsx")
    assert (ran.status, "It is kept as b-old.xlsx" in ran.out) == (0, True)
    assert Path("b-old.xlsx").read_bytes() == before
    assert Results(other).column("Result_Allocations", "Weight")["Bold"] == pytest.approx(0.75)


def test_a_books_own_results_are_replaced_until_someone_edits_them(lgp, small, tmp_path):
    for goal in (0.03, 0.05):
        assert "kept" not in lgp("solve", edit(small, {"Goals!C2": goal}), "--out", "m.xlsx").out
    assert names(tmp_path) == ["m.xlsx", "small.xlsx"]
    for note, copy in {"first": "m-old.xlsx", "second": "m-old-2.xlsx"}.items():
        edit("m.xlsx", {"Goals!H1": note})
        lgp("solve", small, "--out", "m.xlsx")
        assert Results(copy).book["Goals"]["H1"].value == note


def test_the_results_of_a_namesake_in_another_folder_are_kept(lgp, small, tmp_path):
    (tmp_path / "other").mkdir()
    lgp("solve", edit(small, {}, tmp_path / "other/small.xlsx"), "--out", "all")
    ran = lgp("solve", small, edit(small, {}, tmp_path / "b.xlsx"), "--out", "all", "--jobs", 1)
    assert "It is kept as" in ran.err
    assert "small-results-old.xlsx" in names(tmp_path / "all")


def test_a_refused_write_leaves_no_copy(lgp, small, tmp_path):
    write_book(tmp_path / "b.xlsx", SMALL)
    (tmp_path / "~$b.xlsx").touch()
    assert lgp("solve", small, "--out", "b.xlsx").status == 2
    assert names(tmp_path) == ["b.xlsx", "small.xlsx", "~$b.xlsx"]


def test_a_report_replaces_only_an_earlier_one_of_the_same_title(lgp, small, tmp_path):
    Path("small-report.html").write_text("my own page")
    assert "It is kept as" in lgp("report", small).out
    assert Path("small-report-old.html").read_text() == "my own page"
    assert "kept" not in lgp("report", small).out
    assert "It is kept as" in lgp("report", small, "--title", "Another client").out


def test_an_export_keeps_files_that_are_not_its_own(lgp, small):
    folder = Path("small-stages")
    folder.mkdir()
    for name in ("stages.txt", "priority_1.lp", "priority_7.lp"):
        (folder / name).write_text("mine")
    for _ in range(2):
        assert lgp("export", small).status == 0
        mine = sorted(path.name for path in folder.iterdir() if path.read_text() == "mine")
        assert mine == ["priority_1-old.lp", "priority_7.lp", "stages-old.txt"]
        assert len(names(folder)) == 5


def test_an_export_removes_the_stages_that_it_no_longer_has(lgp, small):
    lgp("export", small)
    lgp("export", edit(small, {"Goals!D2": 4, "Goals!D3": 5}), "--format", "mps")
    (stage,) = set(names(Path("small-stages"))) - {"stages.txt"}
    assert stage.endswith(".mps")


def test_a_results_file_that_windows_has_locked_is_explained(lgp, small, monkeypatch):
    def locked(path):
        if path.name == "small-results.xlsx":
            raise PermissionError(13, "Permission denied", str(path))
        return read(path)

    lgp("solve", small)
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", locked)
    ran = lgp("solve", small)
    assert (ran.status, "open in another program" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("command", "ending"),
    [("check", None), ("verify", None), ("explain", "results.xlsx"), ("report", "report.html"),
     ("export", "stages"), ("tradeoffs", "results.xlsx"), ("firmness", "results.xlsx")],
)  # fmt: skip
def test_every_command_takes_wildcards_and_goes_on_past_a_bad_book(lgp, small, command, ending):
    folder = small.with_name("clients [2024]")
    folder.mkdir()
    for name, goal in {"a": "lots", "b": 0.03, "c": 0.05}.items():
        edit(small, {"Goals!C2": goal}, folder / f"{name}.xlsx")
    assert lgp(command, "sm*.xlsx").status == 0
    ran = lgp(command, folder / "*.xlsx", *(["--out", "all"] if ending else []))
    assert (ran.status, "a.xlsx: Goals!C2" in ran.err, "c.xlsx" in ran.out) == (2, True, True)
    assert not ending or names(Path("all")) == [f"b-{ending}", f"c-{ending}"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' names are always Unicode")
def test_a_name_in_latin_1_is_the_reports_title(lgp, small):
    book = small.rename(os.fsdecode(b"M\xfcller.xlsx"))
    assert lgp("solve", book).status == lgp("report", book).status == 0
    assert "<h1>Müller</h1>" in Path(f"{book.stem}-report.html").read_text("utf-8")


def test_a_sheet_that_is_cut_short_is_called_that(lgp, small):
    with zipfile.ZipFile(small) as whole, zipfile.ZipFile("cut.xlsx", "w") as cut:
        for name in whole.namelist():
            data = whole.read(name)
            cut.writestr(name, data[: data.rindex(b"</c>")] if "sheet1.xml" in name else data)
    ran = lgp("solve", "cut.xlsx")
    assert ran.status == 2
    assert ran.err.startswith("cut.xlsx is damaged: it is cut short or garbled. Open it")


def test_ctrl_c_while_the_libraries_load_prints_no_traceback(small):
    script = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
def interrupt(event, arguments):
    if event == "import" and arguments[0] == "pandas":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(interrupt)
from lgp_addin.cli import main
sys.exit(main())
"""
    ran = subprocess.run([sys.executable, "-c", script, "solve", small], capture_output=True)
    assert (ran.returncode, ran.stderr.strip()) == (1, b"Stopped.")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a signal back")
def test_ctrl_c_while_the_workers_start_prints_no_traceback(small, tmp_path):
    script = tmp_path / "press.py"
    script.write_text("""
import os, signal, sys
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    from lgp_addin.cli import main
    sys.exit(main())
os.killpg(0, signal.SIGINT)  # a worker imports this file as it starts
""")
    other = tmp_path / "other.xlsx"
    other.write_bytes(Path(small).read_bytes())
    command = [sys.executable, script, "solve", small, other, "--jobs", "2"]
    ran = subprocess.run(command, capture_output=True, start_new_session=True, timeout=120)
    assert (ran.returncode, ran.stderr.strip()) == (1, b"Stopped.")
