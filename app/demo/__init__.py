"""A filled sandbox, made by calling the real use cases on the fixtures."""
