from clearinghouse import roles
from clearinghouse.pages.blocks import Page, Table
from members.portal.frame import Visit, page
from members.users import acts, tables
from members.users.models import Token


@page("logins/", menu=(90, "Logins"), open_to=roles.MEMBER_ADMINISTRATOR, about=[acts.USER, acts.TOKEN])
def logins(visit: Visit) -> Page:
    users = list(visit.member.users.prefetch_related("grants__market").order_by("is_system", "username"))
    columns = {"Login": str, "Kind": lambda user: user.kind, **tables.LOGIN_COLUMNS, "": visit.buttons}
    tokens = list(Token.objects.filter(user__member=visit.member).select_related("user__market").order_by("-pk"))
    token_columns = {"System": lambda token: token.user, **tables.token_columns(visit.buttons)}
    additions = [acts.INVITE_USER, acts.ADD_MEMBER_SYSTEM]
    changes = [acts.CHANGE_USER, acts.REACTIVATE, acts.REMOVE_AUTHENTICATOR, acts.ISSUE_TOKEN]
    blocks = [
        *visit.pending(*additions, *changes),
        Table("People and systems", columns, users),
        Table("API tokens", token_columns, tokens, "To call the API, add a system."),
    ]
    return Page("Logins", blocks, visit.buttons(visit.member, *additions))
