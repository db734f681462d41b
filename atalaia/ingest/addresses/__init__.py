"""Finds typed addresses in a public list of addresses. docs/methods/addresses.md has the rules."""
