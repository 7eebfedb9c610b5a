"""Things that a person should know. Their wording is all here, apart from the arithmetic that finds them."""
