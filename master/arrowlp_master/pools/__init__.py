"""The workers as a method sees them: in this process, or as Ray actors."""
