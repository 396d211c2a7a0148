from django.apps import AppConfig

from clearinghouse import events


class CollateralConfig(AppConfig):
    name = "collateral"

    def ready(self) -> None:
        from collateral import receivers

        events.members_admitted.connect(receivers.open_accounts)
