"""The files of an update, read once however many workbooks they go into."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from lgp_addin.importing.facts import Facts, facts_tables, joined, possible_names, read_facts
from lgp_addin.importing.files import files_in
from lgp_addin.importing.gathering import gather
from lgp_addin.importing.held_assets import holds_positions, statement_tables, without_cash
from lgp_addin.importing.positions import Positions, read_positions
from lgp_addin.importing.rates import read_rate_files
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import Figures, price_figures, return_figures
from lgp_addin.reading.history.runs import Run, by_asset, in_order
from lgp_addin.reading.settings import Settings
from lgp_engine.labels import label_key


class NewData:
    """Histories and facts, as they are in the files.

    Args:
        files: The files or folders under each of `sorting.KINDS`. Those of positions belong to
            one client, and are read by `positions`.
        known: The names of the workbooks' assets, which tell what a file's name means.
        returns_in: "percent" or "fractions". Without it, the figures tell.
    """

    def __init__(
        self,
        files: Mapping[str, Sequence[Path]],
        known: Sequence[str],
        returns_in: str | None = None,
    ) -> None:
        log = self.log = Diagnostics()
        self._settings = Settings(returns_in=returns_in or "auto")
        opened = {path: Diagnostics() for path in files_in(files.get("assets", ()), log)}
        sheets = {path: facts_tables(path, own) for path, own in opened.items()}
        names = [*known, *(n for own in sheets.values() for t in own for n in possible_names(t))]
        self._priced = gather(files.get("prices", ()), "close", names, False, log)
        self._periodic = gather(files.get("returns", ()), "return", names, False, log)
        names += [run.asset for run in self._priced]
        self._tops = gather(files.get("highs", ()), "high", names, False, log)
        self._paid = gather(files.get("dividends", ()), "dividend", names, False, log)
        prices = by_asset(self._priced, *PRICES)
        dated = by_asset(self._periodic, "return") | prices
        self.histories = {key: own[0].asset for key, own in dated.items()}
        closes = {key: in_order(own)[1] for key, own in prices.items()}
        self.closes = {key: float(values[-1]) for key, values in closes.items() if len(values)}
        self.statements: list[Path] = []  # that were given as files of assets
        keys = {*self.histories, *map(label_key, known)}
        facts: list[Facts] = []
        for path, tables in sheets.items():
            if any(holds_positions(table, self.closes, log) for table in tables):
                self.statements.append(path)
            else:
                log.absorb(opened[path])
                facts += filter(None, (read_facts(without_cash(t, log), keys, log) for t in tables))
        self.facts = joined(facts, log)
        self.rates = read_rate_files(files.get("rates", ()), log)
        log.settle()
        filled = () if self.facts is None else self.facts.frame.dropna(axis=1, how="all")
        self.columns = set(map(label_key, filled))  # of Assets, that the files have figures for
        paid = by_asset([*self._paid, *self._priced], "dividend")
        self.payers = {key: own[0].asset for key, own in paid.items()}
        self.has_own_highs = bool(self._tops)
        self.tells_dividends = bool(files.get("dividends") or by_asset(self._priced, "dividend"))
        self._figures: dict[object, tuple[Figures, Diagnostics]] = {}

    def figures(
        self,
        names: Mapping[str, str],
        adjusted: Collection[str],
        returns: Mapping[str, list[Run]],
        log: Diagnostics,
    ) -> Figures:
        """Return the histories of the assets with these keys, under these names.

        Those that are `adjusted` in the workbook take a file's Adj Close, where it has both. The
        workbook's `returns` tell the unit of the files'.
        """

        def kept(runs: list[Run]) -> list[Run]:
            keyed = ((label_key(run.asset), run) for run in runs)
            return [replace(run, asset=names[key]) for key, run in keyed if key in names]

        asked = tuple(names.items()), frozenset(adjusted)
        if asked not in self._figures:
            own = Diagnostics()
            priced = _preferring_adjusted(kept(self._priced), adjusted)
            found = price_figures(priced, kept(self._tops), kept(self._paid), self._settings, own)
            self._figures[asked] = found, own
        figures, own = self._figures[asked]
        log.absorb(own)
        periodic = return_figures(kept(self._periodic), self._settings, log, returns)
        return replace(figures, returns=periodic)

    def positions(
        self, paths: Sequence[Path], closes: Mapping[str, float], log: Diagnostics
    ) -> Positions | None:
        """Read one client's positions. `closes` has the last prices by `label_key`."""
        tables = statement_tables(files_in([*self.statements, *paths], log), log)
        return read_positions(tables, closes, log) if tables else None


def _preferring_adjusted(runs: list[Run], adjusted: Collection[str]) -> list[Run]:
    both = set(by_asset(runs, "reference")) & set(adjusted)
    return [
        replace(run, field="adjusted") if switched and run.field == "reference" else run
        for run in runs
        for switched in [label_key(run.asset) in both]
        if not (switched and run.field in ("close", "high"))
    ]
