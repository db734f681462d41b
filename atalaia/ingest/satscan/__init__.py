"""SaTScan's parameter files and data files."""
