"""The algorithm of Voronin and Mishin (2003), chapter 4, to be read beside the book."""
