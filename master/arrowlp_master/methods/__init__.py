"""The method protocol, and a folder for each method."""
