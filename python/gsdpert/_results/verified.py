"""The true error of a decomposition, proved."""
