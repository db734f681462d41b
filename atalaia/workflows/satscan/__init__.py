"""Running a SaTScan parameter file, and answering in SaTScan's own tables."""
