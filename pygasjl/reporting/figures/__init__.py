"""Plotly figures of a result or a batch, for the report and for notebooks."""
