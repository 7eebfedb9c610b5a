"""How single laws, causes, factors, repairs and wear make up each part type's model of life. Start at assembly.py."""
