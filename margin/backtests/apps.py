from django.apps import AppConfig

from clearinghouse import events


class BacktestsConfig(AppConfig):
    name = "margin.backtests"

    def ready(self) -> None:
        from margin.backtests import services

        events.prices_loaded.connect(services.mark_outdated)
