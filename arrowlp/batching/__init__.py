"""Many models on one cluster: what `arrowlp batch` does. Nothing here is public."""
