"""The analysis of variance, which reports and advice both read. Private."""
