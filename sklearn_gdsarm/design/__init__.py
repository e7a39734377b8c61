"""From coded factors to effects, their aliases and the candidates. Private."""
