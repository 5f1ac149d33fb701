"""Four models that the literature builds on the published ones, each derived without truncation. Times are years."""
