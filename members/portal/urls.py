from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.urls import path

from members.models import User
from members.portal.frame import portal_pages


class MemberLogin(AuthenticationForm):
    def confirm_login_allowed(self, user: User) -> None:
        super().confirm_login_allowed(user)
        if user.member_id is None:
            raise ValidationError("This portal is for members. Staff sign in at /admin/.")


app_name = "portal"
urlpatterns = [
    path("login/", auth.LoginView.as_view(template_name="portal/login.html", form_class=MemberLogin), name="login"),
    path("logout/", auth.LogoutView.as_view(next_page="portal:login"), name="logout"),
    *(path(page.route, page.view(), name=page.name) for page in portal_pages),
]
