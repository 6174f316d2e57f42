"""A small site with a page behind each web login. `make site` starts it."""
