"""Tieline. The public Python interface is `app.main.create_app`; all else is internal."""
