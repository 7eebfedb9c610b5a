"""fleetlife.toml and the part settings, validated once into immutable records."""
