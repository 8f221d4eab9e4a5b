"""A campaign's folder: what is planned, what has run, and what came of it."""
