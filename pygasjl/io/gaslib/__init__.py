"""GasLib XML: a `.net` network, `.scn` nominations and `.cdf` decision groups."""
