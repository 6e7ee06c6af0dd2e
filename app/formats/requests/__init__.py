"""What users send, as marshmallow schemas. The API and the portal's forms share them."""
