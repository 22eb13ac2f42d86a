"""A zero-sum game with 40 and 60 pure strategies: NERML on two simplices."""

import numpy as np

from arrowlp.certificates import Product, Simplex, nerml, saddle_field

losses = np.random.default_rng(0).uniform(-1, 1, (40, 60))
strategies = Product(Simplex(40), Simplex(60))

run = nerml(saddle_field(lambda x, y: (losses @ y, x @ losses), strategies), strategies, resolution=1e-4)

x, y = strategies.split(run.solution)
print(f"the value lies between {(losses @ y).min():.5f} and {(x @ losses).max():.5f}")
print(f"certified to {run.resolution:.1e} in {run.steps} steps")
