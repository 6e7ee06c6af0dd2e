"""What participants are told, in their inbox and by mail."""

from app.usecases.messages.mail import (
    Outbox,
    check_mail_server,
    get_outbox,
    retry_mail,
    send_due_mail,
)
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
from app.usecases.messages.refusals import (
    RefusedAddress,
    dismiss_refused_mail,
    list_refused_addresses,
    resend_refused_mail,
)
from app.usecases.messages.topics import follow_topics

__all__ = [
    "Mailing",
    "Outbox",
    "RefusedAddress",
    "check_mail_server",
    "dismiss_refused_mail",
    "follow_topics",
    "get_attachment",
    "get_message",
    "get_outbox",
    "list_mailings",
    "list_messages",
    "list_refused_addresses",
    "mail_again",
    "mark_one_read",
    "mark_one_unread",
    "mark_read",
    "newest_unread",
    "resend_refused_mail",
    "retry_mail",
    "send_due_mail",
    "unread_count",
]
