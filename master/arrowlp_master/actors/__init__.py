"""The `Master` actor with its workers, and replacing a master that is lost."""
