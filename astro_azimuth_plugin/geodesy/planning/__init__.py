"""What to observe, when, and how good it will be. Times are UTC, in seconds from MJD 0."""
