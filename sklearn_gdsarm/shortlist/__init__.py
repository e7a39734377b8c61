"""From a wide table to the few columns that a selector runs on. Private."""
