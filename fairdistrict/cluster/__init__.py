"""The mathematics, on any metric: solvers, lotteries and estimators. Knows no geography."""
