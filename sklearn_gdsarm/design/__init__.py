"""What was run: tables, level coding, effects and aliases. Private."""
