"""The ways to search a study's windows. docs/development/engine.md says which serves what."""
