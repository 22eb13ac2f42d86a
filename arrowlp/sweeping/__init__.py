"""One model under many changes: what `arrowlp sweep` and `arrowlp.sweep` do. Nothing here is public."""
