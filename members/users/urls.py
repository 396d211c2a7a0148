from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, path
from django.views.decorators.cache import never_cache

from clearinghouse import roles
from clearinghouse.gate import PUBLIC, open_to
from members.users import account, views

public = open_to(PUBLIC)


def _door(site: str) -> list[URLPattern]:
    return [
        path("login/", public(views.SignIn.as_view(for_staff=site == "admin")), name="login"),
        path("logout/", public(LogoutView.as_view(next_page=f"{site}:login")), name="logout"),
    ]


staff_door, member_door = _door("admin"), _door("portal")

app_name = "account"
urlpatterns = [
    *(
        path(route, open_to(roles.PEOPLE)(never_cache(view)), name=view.__name__)
        for route, view in (
            ("", account.home),
            ("password/", account.password),
            ("authenticator/", account.authenticator),
            ("recovery-codes/", account.recovery_codes),
        )
    ),
    path("forgot/", public(views.forgot_password), name="forgot"),
    path("set-password/<slug:uidb64>/<slug:token>/", public(views.SetPassword.as_view()), name="set_password"),
]
