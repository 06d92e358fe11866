"""Independent ways to get the numbers. Nothing here imports Garant."""
