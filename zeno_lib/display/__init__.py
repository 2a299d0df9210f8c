"""Plot style and HTML helpers, shared by the report and the studies."""
