"""What the tax authority is told."""

from flask.typing import ResponseReturnValue

from app import gateway
from app.usecases import billing
from app.usecases.frame import Call
from app.web.billing import ONE_INVOICE
from app.web.pages import Pages

pages = Pages()


@pages.page(f"{ONE_INVOICE}/nav", billing.nav_xml)
def invoice_nav(call: Call, invoice_id: int) -> ResponseReturnValue:
    return gateway.download(*billing.nav_xml(call, invoice_id))
