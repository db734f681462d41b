"""How far a zone can be trusted: the comparisons behind it, and the checks for artefacts."""
