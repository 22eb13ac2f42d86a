"""What a solve leaves behind: its result and its checkpoint."""
