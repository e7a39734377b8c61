"""The one result of a fit, which every report reads. Private."""
