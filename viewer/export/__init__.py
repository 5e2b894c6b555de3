"""The one exporter: pictures, posters and video."""
