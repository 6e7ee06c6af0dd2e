"""What participants are told, in their inbox and by mail."""
