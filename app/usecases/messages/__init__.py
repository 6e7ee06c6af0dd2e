"""What participants are told, in their inbox and by mail."""

from app.usecases.messages.mail import Outbox, get_outbox, retry_mail, send_due_mail
from app.usecases.messages.mailings import Mailing, list_mailings, mail_again
from app.usecases.messages.messages import (
    get_attachment,
    get_message,
    list_messages,
    mark_one_read,
    mark_one_unread,
    mark_read,
    newest_unread,
    unread_count,
)

__all__ = [
    "Mailing",
    "Outbox",
    "get_attachment",
    "get_message",
    "get_outbox",
    "list_mailings",
    "list_messages",
    "mail_again",
    "mark_one_read",
    "mark_one_unread",
    "mark_read",
    "newest_unread",
    "retry_mail",
    "send_due_mail",
    "unread_count",
]
