"""The admin's look and menu. The settings import this, so it names pages and imports no app."""

from typing import Any

from django.templatetags.static import static
from django.urls import resolve, reverse_lazy

MENU = {
    "": [
        ("Home", "home", "index"),
        ("Approvals", "approval", "inbox"),
        ("Reports", "table_view", "reports"),
    ],
    "Risk": [
        ("Margin calls", "notifications", "calls_margincall_changelist"),
        ("Margin runs", "calculate", "runs_marginrun_changelist"),
        ("Collateral", "account_balance", "collateral_movement_changelist"),
        ("Rate overrides", "percent", "rates_rateoverride_changelist"),
    ],
    "Clearing": [
        ("Day runs", "event_repeat", "day_dayrun_changelist"),
        ("Files", "upload_file", "files_load_changelist"),
        ("Trades", "swap_horiz", "trades_trade_changelist"),
        ("Positions", "stacks", "positions_position_changelist"),
    ],
    "Members": [
        ("Members", "groups", "members_member_changelist"),
        ("Applications", "how_to_reg", "onboarding_application_changelist"),
        ("Investor accounts", "wallet", "members_investoraccount_changelist"),
        ("Contacts", "contacts", "members_contact_changelist"),
        ("Suspensions", "block", "members_suspension_changelist"),
        ("Documents", "description", "documents_document_changelist"),
    ],
    "Access": [
        ("Logins", "person", "users_user_changelist"),
        ("API tokens", "key", "users_token_changelist"),
    ],
    "Reference data": [
        ("Markets", "storefront", "markets_market_changelist"),
        ("Rulebook versions", "gavel", "markets_rulebookversion_changelist"),
        ("Instruments", "sell", "markets_instrument_changelist"),
        ("Prices", "show_chart", "markets_price_changelist"),
        ("Calendar", "calendar_month", "markets_calendarday_changelist"),
    ],
    "Records": [
        ("Ledger", "menu_book", "ledger_transaction_changelist"),
        ("Requests", "fact_check", "approvals_request_changelist"),
        ("Audit log", "history", "audit_entry_changelist"),
        ("Jobs", "manufacturing", "jobs_job_changelist"),
        ("Outbox", "outbox", "jobs_mail_changelist"),
    ],
}
LIGHTNESS = {50: 97, 100: 93, 200: 88, 300: 81, 400: 71, 500: 60, 600: 50, 700: 44, 800: 38, 900: 32, 950: 24}


def _entry(title: str, icon: str, page: str) -> dict[str, Any]:
    link = reverse_lazy(f"admin:{page}")

    def is_open(request: Any) -> bool:
        return bool(request.user.viewer.holds_anywhere(resolve(str(link)).func.open_to))  # type: ignore[attr-defined]

    badge = {"badge": "clearinghouse.staff.acts.inbox_badge"} if page == "inbox" else {}
    return {"title": title, "icon": icon, "link": link, "permission": is_open, **badge}


UNFOLD: dict[str, Any] = {
    "SITE_TITLE": "Clearinghouse",
    "SITE_HEADER": "Clearinghouse",
    "SITE_SYMBOL": "account_balance",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": lambda _: static("clearinghouse/icon.svg")}],
    "SHOW_HISTORY": False,
    "ACCOUNT": {"navigation": [{"title": "Your login", "link": reverse_lazy("account:home")}]},
    "STYLES": [lambda _: static("clearinghouse/blocks.css")],
    "COLORS": {
        "primary": {
            str(weight): f"oklch({lightness}% {min(0.13, (100 - lightness) / 220):.3f} 250)"
            for weight, lightness in LIGHTNESS.items()
        }
    },
    "SIDEBAR": {
        "navigation": [
            {
                "title": group,
                "items": [_entry(*item) for item in items],
            }
            for group, items in MENU.items()
        ]
    },
}
