"""A desk on `nasdaq-dubai`, whose pages and jobs all read the desk's own clock."""

from datetime import date, timedelta
from decimal import Decimal

from clearinghouse.approvals.models import Request
from clearinghouse.documents.models import Document
from clearinghouse.markets import services as markets
from clearinghouse.markets.rulebook import reading
from collateral.guarantees import caps
from tests.support.checks import words_of
from tests.support.desk import MONDAY, Desk, at, numbers
from tests.support.scans import scan

BANK, OTHER_BANK = "Mashreq Bank", "Citibank NA"
COLUMNS = "reference,member,type,currency,amount,issuer,issued,expires"
DECLARED = {"irrevocable": True, "unconditional": True, "in_favour": True}


def terms(**changed):
    """The lodging form, filled in."""
    usual = {"reference": "NEW", "issuer": BANK, "currency": "AED", "amount": "2000000", "scan": scan()}
    return {**usual, "issue_date": MONDAY, "expiry_date": date(2026, 6, 16), **DECLARED, **changed}


def row(reference="OLD", member="A", amount=2_000_000, expires="2026-03-02", issuer=BANK, currency="AED", issued=None):
    issued = issued or date.fromisoformat(expires) - timedelta(days=731)
    return f"{reference},{member},guarantee,{currency},{amount},{issuer},{issued},{expires}"


class GuaranteeDesk(Desk):
    def __init__(self, clock):
        self.clock = clock
        super().__init__("TEST")

    @property
    def now(self):
        return self._now

    @now.setter
    def now(self, instant):
        self._now = instant
        self.clock.move_to(instant.timestamp(), tick=False)

    def start(self, folder, rules="", *, preset="nasdaq-dubai", holidays=(), day=MONDAY):
        path = folder / f"rulebook-{next(numbers)}.toml"
        days = f'market = {{ weekend = ["sat", "sun"], holidays = [{", ".join(holidays)}], time_zone = "Asia/Dubai" }}'
        path.write_text(f'extends = "{preset}"\n{days}\n{rules}')
        self.now = at(10, day=day)
        markets.create_market(self.code, reading.read(str(path)), day, self.stamp)
        return self.with_members()

    def hold(self, *rows):
        """Load guarantees as the operator, a minute later than whatever came before."""
        self.now += timedelta(minutes=1)
        return self.load(collateral="\n".join([COLUMNS, *rows]))

    def pay_in(self, amount, member="A", currency="AED"):
        self.hold(f"C{next(numbers)},{member},cash,{currency},{amount},,,")

    def guarantee(self, reference="OLD"):
        return self.market.guarantees.get(reference=reference)

    def of_guarantee(self, column, reference="OLD", day=None):
        return self.column("guarantees", column, day, key="reference")[reference]

    def cap(self, member="A"):
        return caps.opening_caps(self.market)[self.member(member).pk].amount

    def statuses(self, codes="AGT"):
        found = {line["member"]: line["reasons"] or line["status"] for line in self.report("members")}
        return [found[code] for code in codes]

    def letters(self, member="A"):
        return list(Document.objects.filter(member__code=member, content__has_key="subject").order_by("pk"))

    def subjects(self, member="A"):
        return [letter.content["subject"] for letter in self.letters(member)]

    def said(self, member="A"):
        """The text of the latest letter."""
        content = self.letters(member)[-1].content
        return " ".join([*content["paragraphs"], *(": ".join(fact) for fact in content["facts"])])

    def refusal(self, who, name, record, /, **fields):
        """What the page says when it takes no request."""
        before = Request.objects.count()
        page = self.act(who, name, record, **fields)
        assert Request.objects.count() == before
        return words_of(page)

    def reject(self, note="A made-up objection"):
        self.act("checker", "reject", Request.objects.latest("pk"), note=note)

    def call_for(self, amount, member="A"):
        """Have the member owe this much margin."""
        self.carry_out("add-margin", self.member(member), amount=Decimal(amount))

    def run_to(self, day):
        while self.market.business_date < day:
            self.run_day()
