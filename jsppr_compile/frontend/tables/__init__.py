"""Sheets, headings and cells, shared by every layout that is a table."""
