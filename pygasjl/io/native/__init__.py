"""The native case format: YAML, with tables inline or in CSV files."""
