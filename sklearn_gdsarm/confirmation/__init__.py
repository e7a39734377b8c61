"""The confirming pass, which decides the answer on a table. Private."""
