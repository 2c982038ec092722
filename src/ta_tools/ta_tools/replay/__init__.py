"""A finished run as a page (`page.render`) or as pictures (`picture.png`, `picture.gif`)."""
