"""NAV Online Számla 3.0, the Hungarian tax authority's system."""
