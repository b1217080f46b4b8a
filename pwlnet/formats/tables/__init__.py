"""CSV and xlsx tables: one of arcs and one of nodes."""
