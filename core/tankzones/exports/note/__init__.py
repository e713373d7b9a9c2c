"""The calculation note: one content, rendered as report.html and as report.pdf."""
