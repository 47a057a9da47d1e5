"""All that a report says, as numbers."""
