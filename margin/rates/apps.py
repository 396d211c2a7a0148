from django.apps import AppConfig

from clearinghouse import events


class RatesConfig(AppConfig):
    name = "margin.rates"

    def ready(self) -> None:
        from margin.rates import suspects

        events.prices_loaded.connect(suspects.screen_load)
