"""For any WSGI server: `wsgi:app`. Run `tieline tick` beside it every minute."""

from app.main import create_app

app = create_app()
