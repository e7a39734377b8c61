"""What the user brought: files, frames, cells, levels and their coding. Private."""
