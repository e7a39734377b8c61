"""Before and after a selector: the shortlist, and the confirming pass. Private."""
