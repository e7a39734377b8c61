"""From a wide table to a few factors, and back to what the evidence bears. Private."""
