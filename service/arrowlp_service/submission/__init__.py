"""Receiving a job's files."""
