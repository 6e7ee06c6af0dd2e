"""Publishing a result. This creates rights and charges, so it stands above them all."""
