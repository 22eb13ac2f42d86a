"""Newton's method on the saddle point: a primal-dual interior-point method whose workers return Schur complements."""
