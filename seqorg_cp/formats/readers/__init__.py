"""A module per format that holds a family, and what they share."""
