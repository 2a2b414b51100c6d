"""From dicts, arrays and frames to the checked parts of an instance, and back."""
