"""The compiled entry to a solve."""
