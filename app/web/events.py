"""Events, webhooks and their hosts."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.events import EVENT_TYPES
from app.domain.text import Text
from app.formats.requests import events as asks
from app.usecases import events
from app.usecases.frame import Call
from app.web.forms import Form
from app.web.pages import Pages, done, show_secret

pages = Pages("events")
_EVENTS_SHOWN = 30


@pages.page("/events", events.list_webhooks)
def event_list(call: Call) -> ResponseReturnValue:
    latest = events.latest_events(call, _EVENTS_SHOWN)
    return render_template("events/list.html", webhooks=events.list_webhooks(call), latest=latest)


@pages.form("/webhooks/new", events.add_webhook)
def add_webhook(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewWebhook(),
        Text("Add a webhook"),
        back=url_for("event_list"),
        choices={"types": {each: each for each in EVENT_TYPES}},
    )
    if accepted := form.run(events.add_webhook, call):
        return show_secret(
            Text("Secret of the signatures"), accepted.answer["secret"], "event_list"
        )
    return form.page()


@pages.button("/webhooks/<id:webhook_id>/remove", events.remove_webhook)
def remove_webhook(call: Call, webhook_id: int) -> ResponseReturnValue:
    events.remove_webhook(call, webhook_id)
    return done(Text("The webhook is removed."), "event_list")


@pages.button("/webhooks/<id:webhook_id>/retry", events.retry_webhook)
def retry_webhook(call: Call, webhook_id: int) -> ResponseReturnValue:
    events.retry_webhook(call, webhook_id)
    return done(Text("The webhook is being tried again."), "event_list")


@pages.form("/webhook-hosts", events.allow_host)
def webhook_hosts(call: Call) -> ResponseReturnValue:
    intro = Text(
        "Any user can make this server send requests to a host that you allow. Allow only the "
        "receivers of participants, and nothing inside your own network."
    )
    form = Form(asks.NewWebhookHost(), Text("Hosts for webhooks"), Text("Allow it"), intro=intro)
    if form.run(events.allow_host, call):
        return done(Text("Webhooks may now go to that host."), "webhook_hosts")
    return form.page("events/hosts.html", hosts=events.list_hosts(call))


@pages.button("/webhook-hosts/<id:host_id>/remove", events.disallow_host)
def disallow_webhook_host(call: Call, host_id: int) -> ResponseReturnValue:
    events.disallow_host(call, host_id)
    return done(Text("Webhooks no longer go to that host."), "webhook_hosts")
