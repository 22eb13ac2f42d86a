"""Deployment files, and the script that tries a cluster in network namespaces."""
