"""Code that becomes terms and assertions: models, claims, layouts and predicates."""
