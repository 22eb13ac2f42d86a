"""The level method: two models of cuts, and a projection on their level sets."""
