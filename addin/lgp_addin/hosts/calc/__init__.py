"""LGP in LibreOffice Calc: the extension lgp.oxt, and the worker behind it."""
