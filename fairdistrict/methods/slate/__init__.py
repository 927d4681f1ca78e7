"""``slate``: a published list of sound maps, of which one is drawn. Every chance is a count over the list."""
