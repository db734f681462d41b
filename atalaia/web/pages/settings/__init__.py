"""The Settings pages: the forms of atalaia.toml, staff, feeds and the audit trail."""
