"""Using rights: partners, nominations and matching."""
