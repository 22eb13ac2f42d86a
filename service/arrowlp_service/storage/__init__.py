"""The job store: records, events and each job's folder."""
