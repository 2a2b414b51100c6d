"""Results for people: terminal text, pictures and the campaign report."""
