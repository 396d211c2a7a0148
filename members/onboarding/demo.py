"""The demo's applicant, and requests for the visitor to decide on. All are made up."""

from datetime import time

from clearinghouse.demo.stage import Stage, scene
from clearinghouse.demo.story import PAUSE_AT
from members.demo import account_code
from members.users.demo import CHECKER, MAKER, approve, ask

EVIDENCE = "Seen in the made-up application pack"


@scene(time(8, 5), once=True)
def complete_the_members(stage: Stage) -> None:
    members = stage.market.members
    for code in ("ALPHA", "DELTA"):
        contact = {"name": "Demo treasury desk", "email": f"treasury@{code.lower()}.invalid", "purpose": "treasury"}
        ask(stage, MAKER, "add-contact", members.get(code=code), **contact, reason="Named in its agreement")
        approve(stage)
    client = account_code("DELTA", 1)
    ask(stage, "demo-delta", "segregate-account", members.get(code="DELTA"), account=client, reason="It asked us to")
    approve(stage)


@scene(PAUSE_AT)
def apply(stage: Stage) -> None:
    if stage.days_left:
        return
    firm = {"code": "OSCAR", "name": "Demo Oscar Securities", "settlement_bank": "Demo Bank A"}
    contact = {"contact_name": "Demo operations desk", "contact_email": "operations@oscar.invalid"}
    ask(stage, CHECKER, "record-application", stage.market, **firm, **contact, guarantee_contribution="100000")
    application = stage.market.applications.get()
    evidence = {f"criterion_{number}": EVIDENCE for number, _ in enumerate(application.checklist, 1)}
    ask(stage, CHECKER, "check-application", application, **evidence)
    ask(stage, CHECKER, "admit-member", application, reason="The membership committee agreed")
