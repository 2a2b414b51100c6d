"""The release, which results and campaign folders record."""

VERSION = "0.4.0"
