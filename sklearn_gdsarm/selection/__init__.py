"""Statistics on arrays: from candidate effects to a model. Private."""
