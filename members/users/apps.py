from django.apps import AppConfig


class UsersConfig(AppConfig):
    name = "members.users"

    def ready(self) -> None:
        from axes.signals import user_locked_out
        from django.contrib.auth import signals

        from members.users import checks as checks
        from members.users import receivers

        signals.user_logged_in.connect(receivers.signed_in)
        signals.user_logged_out.connect(receivers.signed_out)
        signals.user_login_failed.connect(receivers.sign_in_failed)
        user_locked_out.connect(receivers.locked_out)
