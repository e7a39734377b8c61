"""The release, which the cache must know without importing the whole package."""

__version__ = "0.7.0"
