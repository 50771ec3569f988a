"""From a portfolio's weights to orders that can be placed."""

from lgp_engine.trades.orders import Trades, trade_list

__all__ = ["Trades", "trade_list"]
