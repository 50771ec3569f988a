"""The analyses that run only when asked for, each as a document that starts with its answer."""

from lgp_addin.report.analyses.backtest import backtest_document
from lgp_addin.report.analyses.explanation import explanation_document
from lgp_addin.report.analyses.firmness import firmness_document
from lgp_addin.report.analyses.tradeoffs import tradeoff_document
from lgp_addin.report.analyses.verification import verification_document
