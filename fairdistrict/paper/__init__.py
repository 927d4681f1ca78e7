"""The experiments of Brubach et al. (2020)."""
