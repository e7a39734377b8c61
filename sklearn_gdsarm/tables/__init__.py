"""What the user brought: frames, cells, levels and their coding. Private."""
