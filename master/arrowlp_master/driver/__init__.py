"""From a model to its result, in the caller's process: prepare, choose a method and an executor, and label."""
