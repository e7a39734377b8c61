"""From a saved file to columns and a response, and back. Private."""
