"""Wear with gauge error, and wear that bends: each unit's own path, drawn towards the fleet's."""
