"""The three hosts behind one face: the methods of `Host`, and `run` and `save`."""

from functools import partial

import pytest

from lgp_addin.actions import analysing, workflows
from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from tests.real_calc.fixtures import in_calc, office  # noqa: F401
from tests.simulated_excel import SimulatedExcel


class InFile:
    def __init__(self, path):
        self.host = FileHost(path)

    def __getattr__(self, name):
        return getattr(self.host, name)

    def run(self, action):
        """Do what the action's button does, and return the messages shown."""
        try:
            (getattr(workflows, action, None) or getattr(analysing, action))(self.host)
        except Refusal as refusal:
            return [str(refusal)]
        return []


class InCalc:
    def __init__(self, running, path):
        self.book = running.open(path)
        self.host = self.book.app()

    def __getattr__(self, name):
        return getattr(self.host, name)

    def run(self, action):
        return [message for message, _ in self.book.run(action)]

    def save(self, path):
        self.book.save(path)


class InExcel:
    def __init__(self, running, path):
        running.open(path)
        self.excel, self.run, self.save = running, running.press, running.save

    def __getattr__(self, name):
        return partial(self.excel.host, name)

    def tab_of(self, sheet):
        return self.excel.tab(sheet)


@pytest.fixture(scope="session")
def simulated_excel(tmp_path_factory):
    with SimulatedExcel(tmp_path_factory.mktemp("excel")) as excel:
        yield excel


@pytest.fixture(
    params=[
        "file",
        pytest.param("simulated Excel", marks=pytest.mark.xdist_group("hosts in Excel")),
        pytest.param("Calc", marks=in_calc),
    ]
)
def opened(request):
    """A function that opens a workbook in each of the hosts in turn."""
    if request.param == "file":
        return InFile
    if request.param == "Calc":
        return partial(InCalc, request.getfixturevalue("office"))
    return partial(InExcel, request.getfixturevalue("simulated_excel"))
