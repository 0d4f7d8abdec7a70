"""NARX: a committee of small tanh networks for each series, trained by Levenberg-Marquardt."""
