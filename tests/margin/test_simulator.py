import gzip
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearinghouse.access import HOUSE, Viewer
from clearinghouse.files.services import File
from margin.runs.queries import latest_run
from margin.simulator import suppositions
from margin.simulator.pages import HEADER
from margin.simulator.queries import simulate
from tests.support.checks import refused, words_of
from tests.support.desk import MONDAY, Desk

MODELS = {
    "client": "",
    "tiered": """
        margin.model = "tiered"
        margin.tiered = { free_limit = "5000", tiers = [["10000", "0.2"], ["20000", "0.5"]], sales = "foreign_unpaid" }
    """,
    "scenario": """
        margin.model = "scenario"
        margin.scan.offset_limit = "0.8"
        margin.scan.minimum = "300"
        margin.scan.spreads = [{ legs = ["AAA", "BBB"], gain_allowance = "0.5" }]
        margin.scan.concentration = [{ symbol = "AAA", basis = "percent", tiers = [["100", "0"], ["900", "0.02"]] }]
        margin.scan.risk_limit_tiers = [["1000", "0.1"]]
    """,
}


def simulated(desk, trades="", prices=(), rates=(), rulebook="", member=None):
    supposed = suppositions.Supposition(
        [File("trades", "trades.csv", trades.encode())] if trades else [],
        suppositions.shocks(suppositions.pairs(prices, "")),
        suppositions.rates(suppositions.pairs(rates, "")),
        suppositions.draft(desk.market, rulebook),
    )
    viewer = Viewer(market_id=desk.market.pk, member_id=desk.member(member).pk) if member else HOUSE
    return simulate(desk.market, viewer, supposed, desk.stamp)


def figures(simulation, when="after"):
    return {
        (member, name): value for member, name, value in simulation.members.select("member", "component", when).rows()
    }


def totals(simulation, when="after"):
    return {member: value for (member, name), value in figures(simulation, when).items() if name == "total_margin"}


def really(desk, like):
    """The same figures from the latest kept run."""
    kept = {row.member.code: row for row in latest_run(desk.market).members.all()}
    return {(member, name): getattr(kept[member], name) for member, name in like}


def random_trades(seed, count=40):
    """With new, DVP, foreign and house accounts, trading accounts, a bond, and a symbol that has no close."""
    random, rows = Random(seed), []
    for number in range(count):
        sides = [
            [random.choice(choices) for _ in range(2)]
            for choices in ("ABGT", ["", "DVP", "OWN", f"NEW{seed}"], ["", "", "HOUSE-NET", f"DESK{seed}"])
        ]
        symbol, price = random.choice([("AAA", 10), ("BBB", 20), ("BOND", 98), ("OPEN", 5), ("OFF", 1)])
        terms = [f"{seed}-{number:02}", symbol, random.randint(1, 900), f"{price * random.uniform(0.9, 1.1):.3f}"]
        flags = random.choices(["yes", "no", "no"], k=3)
        rows.append(",".join(map(str, [*terms, *(value for pair in sides for value in pair), *flags])))
    parties = ",".join(f"{side}{part}" for part in ("", "_account", "_trading_account") for side in ("buyer", "seller"))
    return "\n".join([f"trade_id,symbol,quantity,price,{parties},seller_prevalidated,buyer_rejected,direct", *rows])


def busy_desk(tmp_path, rules, code="TEST"):
    desk = Desk.open(tmp_path, f"market.holidays = []\n{rules}", code).with_members()
    accounts = [f"{member},{terms}" for member in "ABGT" for terms in ("DVP,client,yes,yes", "OWN,house,no,no")]
    desk.load(
        members="member,name,risk_limit\nA,Ay,500",
        accounts="\n".join(["member,account,capacity,dvp,foreign", *accounts]),
        instruments="""
            symbol,type,multiplier,expiry,coupon,coupons_per_year,day_count,cleared
            BOND,government_bond,0.01,2030-04-16,0.04,2,ACT/365,yes
            OPEN,equity,1,,,,,yes
            OFF,equity,1,,,,,no
        """,
        prices="date,symbol,close\n2025-06-12,OPEN,5\n2025-06-13,OPEN,5.35\n2025-06-16,BOND,98",
        collateral="reference,member,type,amount\nC,A,cash,700",
        trades=random_trades(1),
    )
    return desk


@pytest.mark.parametrize("model", MODELS)
def test_the_simulator_equals_the_real_run(db, tmp_path, model):
    desk, trades = busy_desk(tmp_path, MODELS[model]), random_trades(2)
    simulation = simulated(desk, trades, ["AAA=-12.5%", "BOND=97.125"], ["BBB=17%"])
    own = {member: figures(simulated(desk, trades_of(trades, member), member=member)) for member in "A"}
    before, after = figures(simulation, "before"), figures(simulation)
    assert before == really(desk, before)
    assert all(totals(simulation)[member] != totals(simulation, "before")[member] for member in "ABG")
    desk.load(trades=trades_of(trades, "A"))
    assert own["A"] == really(desk, own["A"])
    desk.load(
        trades=trades,
        prices=f"date,symbol,close\n{MONDAY},AAA,8.75\n{MONDAY},BOND,97.125",
        margin_rates="symbol,rate\nBBB,0.17",
    )
    assert after == really(desk, after)
    kept = {(r["member"], r["account"]): Decimal(r["total_margin"]) for r in desk.report("margin_accounts")}
    changed = simulation.accounts.select("member", "account", "total_margin_after").rows()
    assert changed
    assert all(kept[member, account] == total for member, account, total in changed)


def trades_of(trades, member):
    header, *rows = trades.splitlines()
    return "\n".join([header, *(row for row in rows if member in row.split(",")[4:6])])


@pytest.mark.parametrize(
    "draft",
    [MODELS["tiered"], MODELS["scenario"], 'margin.rates.min_returns = 1\ncollateral.minimum_cash = "0.9"'],
    ids=["tiered", "scenario", "rates and cash"],
)
def test_a_draft_gives_what_a_market_under_that_rulebook_has(db, tmp_path, draft):
    simulation = simulated(busy_desk(tmp_path, ""), rulebook=draft)
    assert figures(simulation) == really(busy_desk(tmp_path, draft, "OTHER"), figures(simulation))
    assert figures(simulation) != figures(simulation, "before")


def test_a_draft_can_be_a_whole_rulebook_with_a_version_still_to_come(desk):
    desk.trade()
    assert simulated(desk, rulebook='extends = "dhaka"').models == ("client", "tiered")
    later = '[[versions]]\neffective = 2030-01-01\nmargin.scan.minimum = "777"'
    assert totals(simulated(desk, rulebook=f'extends = "muqassa"\n{later}'))["A"] == 777


def test_it_stores_nothing(desk):
    desk.trade(live=True)
    files = set(Path(settings.HOME, "files").rglob("*"))
    with CaptureQueriesContext(connection) as captured:
        simulated(desk, f"{HEADER}\nAAA,5,,A,B,NEW,,", ["*=-5%"], ["AAA=0.2"], MODELS["scenario"])
    assert {query["sql"].split()[0] for query in captured} <= {"SELECT", "COPY", "SAVEPOINT", "RELEASE"}
    assert not any("FROM STDIN" in query["sql"] for query in captured)
    assert set(Path(settings.HOME, "files").rglob("*")) == files


def test_a_segregated_clients_trade_goes_to_its_own_position_account(desk):
    desk.load(accounts="member,account\nA,APART")
    desk.carry_out("segregate-account", desk.member("A"), account="APART")
    trades = f"{HEADER}\nAAA,100,,A,A,APART,,"
    simulation = simulated(desk, trades, rulebook='margin.model = "scenario"', member="A")
    assert simulation.accounts["total_margin_after"].to_list() == [100, 100]


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused(desk):
    upload = SimpleUploadedFile("big.csv.gz", gzip.compress(b"\n" * 2**20) * 17)
    assert "unpacks to more than 16 MiB" in words_of(desk.browser("A").post("/portal/simulator/", {"file": upload}))


def test_one_symbols_shock_comes_before_that_of_all(desk):
    simulation = simulated(desk, prices=["*=-10%", "BBB=+5%"])
    assert simulation.instruments.select("symbol", "price_after").rows() == [("AAA", 9), ("BBB", 21)]


def test_a_member_simulates_its_own_book_and_learns_nothing_of_other_members(desk):
    desk.trade("G", "B", quantity=300)
    desk.trade("T", "B")
    desk.deposit(G=1000)
    real, made_up = (simulated(desk, f"{HEADER}\nAAA,50,,T,{other},,,", member="T") for other in ("B", "NOBODY"))
    assert totals(real) == totals(made_up) == {"T": 150}
    assert "collateral" not in real.members["component"]
    assert real.accounts["member"].to_list() == ["T"]
    assert real.notices[0].replace("B", "NOBODY") == made_up.notices[0]
    assert totals(simulated(desk, f"{HEADER}\nAAA,50,,T,,,,", member="G")) == {"G": 450}
    for other in ("G", "NOBODY"):
        with refused("row 2", "Name yourself"):
            simulated(desk, f"{HEADER}\nAAA,50,,{other},,,,", member="T")


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"trades": f"{HEADER}\nZZZ,1,,A,,,,"}, "No instrument has this symbol"),
        ({"trades": f"{HEADER}\nAAA,1,,NOBODY,,,,"}, "nothing was simulated"),
        ({"trades": f"{HEADER}\nAAA,0.5,,A,,,,"}, "a whole number"),
        ({"trades": f"{HEADER}\nNEW,1,,A,,,,"}, "no price yet"),
        ({"trades": f"{HEADER}\nAAA,1,,,,,,"}, "Name a member"),
        ({"prices": ["ZZZ=1"]}, "no instrument ZZZ"),
        ({"prices": ["NEW=5%"]}, "no price to move"),
        ({"prices": ["AAA=-100%"]}, "above -100%"),
        ({"prices": ["AAA=0"]}, "above zero"),
        ({"prices": ["AAA=1,5"]}, 'cannot be "1,5"'),
        ({"prices": ["*=5"]}, "Give a move"),
        ({"prices": ["AAA=1", "AAA=2"]}, "given twice"),
        ({"prices": ["AAA"]}, 'Write "AAA"'),
        ({"rates": ["AAA=15"]}, "from 0% to 100%"),
        ({"rulebook": "margin.rates.flor = 1"}, "margin.rates.flor: unknown key"),
        ({"rulebook": "= ="}, "not TOML"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_cause(desk, given, reason):
    desk.load(instruments="symbol\nNEW", catch_up=False)
    with refused(reason):
        simulated(desk, **given)


def test_a_member_adds_trades_one_by_one_or_uploads_them_in_the_portal(desk):
    desk.deposit(A=150)
    browser = desk.browser("A")
    one = {"symbol": "AAA", "side": "buyer", "quantity": 100, "member": "A", "account": "C,1"}
    first = browser.post("/portal/simulator/", one)
    assert "Margin before AED 0.00 Margin after AED 100.00 Change AED 100.00 Shortfall after AED 0.00" in words_of(
        first
    )
    listed = f'{HEADER}\nAAA,100,,A,,"C,1",,'
    assert " ".join(listed.split()) in words_of(first)
    upload = SimpleUploadedFile("more.csv", b"Symbol;Quantity;Price;Seller\nBBB;10;19,5;A")
    second = words_of(browser.post("/portal/simulator/", {**one, "trades": listed, "file": upload, "prices": "AAA=9"}))
    assert "Initial margin AED 0.00 AED 200.00 AED 200.00 Variation margin AED 0.00 AED 205.00" in second
    assert "The trade needs this" in words_of(browser.post("/portal/simulator/", {"symbol": "AAA"}))
    assert "Select a valid choice" in words_of(browser.post("/portal/simulator/", {**one, "member": "B"}))


def test_a_system_simulates_through_the_api(desk):
    desk.trade()
    body = {
        "trades": [{"symbol": "AAA", "quantity": 100, "buyer": "A"}],
        "prices": {"AAA": "-10%"},
        "rates": {"AAA": 0.2},
    }
    answer = desk.api("A").post(desk.url("margin/simulations/"), body, "application/json").json()
    total = {"member": "A", "component": "total_margin", "before": "100.00", "after": "560.00", "change": "460.00"}
    assert total in answer["members"]
    assert {row["member"] for row in answer["members"] + answer["accounts"]} == {"A"}
    assert answer["instruments"] == [
        {"symbol": "AAA", "price_before": "10", "price_after": "9", "rate_before": "0.1", "rate_after": "0.2"}
    ]
    for bad in ([], {"price": {}}, {"prices": []}, {"trades": [{"qty": 1}]}, {"trades": 5}, {"rates": {"AAA": None}}):
        assert desk.api("A").post(desk.url("margin/simulations/"), bad, "application/json").status_code == 400
    assert desk.api("feed").post(desk.url("margin/simulations/"), body, "application/json").status_code == 403


def test_the_operator_simulates_on_the_command_line(desk, tmp_path, capfd):
    (tmp_path / "trades.csv").write_text("symbol,Qty\nAAA,100")
    arguments = [
        "--trades",
        tmp_path / "trades.csv",
        "--map",
        "Qty=quantity",
        "--set",
        "buyer=T",
        "--price",
        "AAA=-10%",
    ]
    call_command("simulate", "--market", desk.code, "--member", "G", "--format", "csv", *arguments)
    assert "G,total_margin,0.00,190.00,190.00" in capfd.readouterr().out.splitlines()
    with refused("Cannot read the rulebook nowhere.toml"):
        call_command("simulate", "--market", desk.code, "--rulebook", "nowhere.toml")


def test_staff_see_every_clearing_member_in_the_admin(desk):
    desk.trade()
    desk.deposit(A=150, B=150)
    page = words_of(desk.browser("auditor").post("/admin/simulator/?market=TEST", {"prices": "*=-10%"}))
    assert "A AED 100.00 AED -10.00 AED 100.00 – AED 190.00 AED 150.00 AED 40.00 New shortfall" in page
    assert "B AED 100.00 AED -10.00 – – AED 90.00 AED 150.00 –" in page
