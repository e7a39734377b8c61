"""What new runs will give, and which to do next. Private but for what is exported."""
