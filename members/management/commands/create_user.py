import sys
from typing import Any

from django.core.management.base import CommandParser

from clearinghouse.errors import Refusal
from clearinghouse.management.base import OperatorCommand, add_market
from clearinghouse.markets.queries import market_by_code
from members.models import User
from members.queries import member_by_code
from members.services import users


class Command(OperatorCommand):
    help = "Make a login for staff, a member or an exchange feed. A person's password is generated and shown once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--role", required=True, choices=User.Role.values)
        add_market(parser, required=False)
        parser.add_argument("--member", metavar="CODE", help="the member for whom the user works")
        parser.add_argument("--email", default="", help="a member's notices and statements are mailed here")
        parser.add_argument("--password-stdin", action="store_true", help="read the password instead of generating one")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["member"] and not options["market"]:
            raise Refusal("market_required", "Name the member's market with --market.")
        market = market_by_code(options["market"]) if options["market"] else None
        member = member_by_code(market, options["member"]) if market and options["member"] else None
        generated = None if options["password_stdin"] or options["role"] == User.Role.FEED else users.new_password()
        password = sys.stdin.readline().rstrip("\r\n") if options["password_stdin"] else generated
        user = users.create_user(
            options["username"],
            options["role"],
            self.stamp(),
            password=password,
            email=options["email"],
            market=market,
            member=member,
        )
        self.stdout.write(f"Created {user}." + (f" Password: {generated}" if generated else ""))
