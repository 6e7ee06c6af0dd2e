"""The front of `tieline serve`: a small process that stamps, limits and queues requests.

It is a process of its own, so that no amount of work in the application can delay a stamp.
It knows no database and no Flask, and `app.front.link` is all that the application sees of it.
"""
