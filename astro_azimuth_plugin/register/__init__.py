"""The register: its schema, its history and its queries. It uses qgis.core only."""
