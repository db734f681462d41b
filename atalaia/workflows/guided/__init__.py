"""Setting up a city step by step, with each file checked before anything is stored."""
