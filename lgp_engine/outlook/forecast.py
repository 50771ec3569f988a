"""Expected returns: as typed, from equilibrium or from the history, and then moved by views."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.assumptions import EQUILIBRIUM, HISTORICAL
from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.measures import Average
from lgp_engine.notes import Note
from lgp_engine.outlook.past import payouts
from lgp_engine.outlook.views import black_litterman
from lgp_engine.tolerances import RANK
from lgp_engine.units import PERCENT

EXPECTED_RETURN = "Expected return"
MARKET_COLUMNS = ("Market weight", "Model weight")
MARKET_SHARPE = 0.4  # the premium, in the market's volatility, unless one is set

_SETTING = Subject("settings", "expected_returns")


@dataclass(frozen=True, eq=False)
class ExpectedReturns:
    """Each asset's `mean` for a year, its `prior` before the views, and their `source` in words."""

    mean: Average
    prior: Floats
    source: str
    notes: tuple[Note, ...]


_known: WeakKeyDictionary[Dataset, ExpectedReturns] = WeakKeyDictionary()


def expected_returns(data: Dataset) -> ExpectedReturns:
    """Return the forecast, which is made once for a set of data."""
    if data not in _known:
        _known[data] = _forecast(data)
    return _known[data]


def is_typed(data: Dataset) -> bool:
    return data.assets.header(EXPECTED_RETURN) is not None


def needs_of(data: Dataset) -> tuple[str, ...]:
    """Return the data that this problem's forecast rests on."""
    if is_typed(data):
        return ("covariance",) if data.assumptions.views else ()
    if data.assumptions.forecast == EQUILIBRIUM:
        return ("covariance",)
    return ("covariance", "history", "periods_per_year")


def _forecast(data: Dataset) -> ExpectedReturns:
    given, notes = data.assumptions, list[Note]()
    if lacking := data.lacking(needs_of(data)):
        subject = Subject("views", 0) if given.views and data.covariance is None else _SETTING
        raise InputError(f"The forecast of expected returns needs {lacking}.", subject)
    if is_typed(data):
        prior, source = _typed(data, notes), "are those typed for each asset"
    elif given.forecast == EQUILIBRIUM:
        prior, source = _equilibrium(data, notes)
    else:
        prior, source = _from_history(data, notes)
    mean = prior
    if given.views:
        assert data.covariance is not None
        market = _market(data, notes)[0]
        mean = black_litterman(prior, data.covariance, market, given.views, data.assets, notes)
        count = sum(view.confidence > 0 for view in given.views)
        source += f", moved by {count} view{'s' * (count != 1)} (Black-Litterman)"
    source = f"Expected returns {source}."
    notes.insert(0, Note(f"{source} They are assumptions, and no promise.", subject=_SETTING))
    return ExpectedReturns(Average(mean), prior, source, tuple(dict.fromkeys(notes)))


def _typed(data: Dataset, notes: list[Note]) -> Floats:
    header = data.assets.header(EXPECTED_RETURN)
    values = data.assets.numbers(header)
    if np.abs(values).max() >= 1:
        row = int(np.abs(values).argmax())
        name, value = data.assets.names[row], values[row]
        raise InputError(
            f"{header} of {name} is {value:.0%} a year. Did you mean {value:g}%?",
            Subject("assets", name, header),
        )
    if data.assumptions.forecast != EQUILIBRIUM:
        text = f"Assets has a column {header}, so the setting Expected returns is not used."
        notes.append(Note(text, True, _SETTING))
    return values


def _market(data: Dataset, notes: list[Note]) -> tuple[Floats, str]:
    """Return the market's weights, and its name."""
    for header in filter(None, map(data.assets.header, MARKET_COLUMNS)):
        given = data.assets.numbers(header, blanks=True)
        if (given < 0).any():
            name = data.assets.names[int(np.nanargmin(given))]
            text = f"{header} of {name} is below 0. Use 0 or more, on any scale."
            raise InputError(text, Subject("assets", name, header))
        if total := np.nansum(given):
            if np.isnan(given).any():
                names = listed(data.assets.names[row] for row in np.flatnonzero(np.isnan(given)))
                text = f"{header} is blank for {names}, and counts as 0 in the market."
                notes.append(Note(text, subject=Subject("assets", None, header)))
            return np.nan_to_num(given) / total, f"the mix in {header}"
    text = "Assets has no column Market weight, so the market is all assets in equal weights."
    notes.append(Note(text, subject=Subject("assets")))
    return np.full(len(data.assets.names), 1 / len(data.assets.names)), "an equal mix of the assets"


def _equilibrium(data: Dataset, notes: list[Note]) -> tuple[Floats, str]:
    assert data.covariance is not None
    given, (market, name) = data.assumptions, _market(data, notes)
    variance = data.covariance.variance(market)
    premium = MARKET_SHARPE * variance**0.5 if given.premium is None else given.premium
    betas = data.covariance.times(market) / variance if variance else np.zeros(len(market))
    assumed = f" (assumed: {MARKET_SHARPE:g} times its volatility)" * (given.premium is None)
    return given.risk_free + premium * betas, (
        f"come from equilibrium: a risk-free rate of {PERCENT.exact(given.risk_free, 4)}, and "
        f"{premium:.1%} more for {name}{assumed}, which assets share by their risk in it"
    )


def _from_history(data: Dataset, notes: list[Note]) -> tuple[Floats, str]:
    assert data.periods_per_year is not None and data.covariance is not None
    rate, returns = data.periods_per_year, data.returns
    means = returns.mean(axis=0) + payouts(data, notes) / rate
    span = f"{len(returns) / rate:.1f} years"
    notes += data.notes_on(("history",))
    if data.assumptions.forecast == HISTORICAL:
        text = (
            f"Expected returns are the plain means of {span} of history. Such means are mostly "
            "noise, and a portfolio that chases them earns far less than it shows."
        )
        notes.append(Note(text, True, _SETTING))
        return (1 + means) ** rate - 1, f"are the means of the last {span}"
    risky = np.flatnonzero(data.covariance.diagonal() > RANK * data.covariance.diagonal().max())
    if not len(risky):
        return (1 + means) ** rate - 1, f"are the means of the last {span}"
    periods, count = len(returns), len(risky)
    if periods > count + 2:
        covariance = np.atleast_2d(np.cov(returns[:, risky].T))
        covariance *= (periods - 1) / (periods - count - 2)
    else:
        covariance = data.covariance.block(risky) / rate
        text = (
            f"Bayes-Stein needs more periods than assets, and there are {periods} for {count}. It "
            "then shrinks too little, and its forecasts chase the past. Use Equilibrium."
        )
        notes.append(Note(text, True, _SETTING))
    means[risky], shrinkage = bayes_stein(means[risky], covariance, periods)
    return (1 + means) ** rate - 1, (
        f"are the means of the last {span}, shrunk {shrinkage:.0%} of the way to that of the "
        "safest mix (Bayes-Stein)"
    )


def bayes_stein(means: Floats, covariance: Floats, periods: int) -> tuple[Floats, float]:
    """Return Jorion's (1986) means, and how far they are shrunk to the least variance's."""
    sides = np.column_stack([np.ones(len(means)), means])
    of_ones, of_means = np.linalg.lstsq(covariance, sides, rcond=RANK)[0].T
    grand = float(of_ones @ means / of_ones.sum()) if of_ones.sum() > 0 else float(means.mean())
    distance = max(float((means - grand) @ (of_means - grand * of_ones)), 0.0)
    shrinkage = (len(means) + 2) / (len(means) + 2 + periods * distance)
    return means + shrinkage * (grand - means), shrinkage
