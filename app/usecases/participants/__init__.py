"""The companies that take part, and what they are admitted to."""
