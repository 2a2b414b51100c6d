"""find_worst(): the instance of a class on which a user's function is largest, shrunk."""
