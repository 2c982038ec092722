"""Routes through stops: what one costs, and a search for cheaper ones."""
