"""The outlook of whole assets, and of the systems that they carry."""
