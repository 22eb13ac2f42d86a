"""Which job runs when, on which runner, and the Ray that they share."""
