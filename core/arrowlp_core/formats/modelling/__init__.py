"""The LPs of modelling libraries: a linopy model, and a PyPSA network in its .nc file. They load on first use."""
