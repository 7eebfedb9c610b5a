"""The commands `dossier` and `verify`, and the page for the signer."""
