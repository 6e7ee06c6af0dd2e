"""What each direction can carry, and how much of that is free."""
