import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Backtest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="business date")),
                ("at", models.DateTimeField(verbose_name="tested at")),
                ("instruments", models.PositiveIntegerField(verbose_name="instruments tested")),
                ("instruments_missing", models.PositiveIntegerField(verbose_name="instruments with no close")),
                ("instrument_exceptions", models.PositiveIntegerField()),
                ("accounts", models.PositiveIntegerField(verbose_name="accounts tested")),
                ("accounts_missing", models.PositiveIntegerField(verbose_name="accounts with a price missing")),
                ("account_exceptions", models.PositiveIntegerField()),
                ("accounts_sha256", models.CharField(blank=True, max_length=64, verbose_name="accounts' observations")),
                ("outdated", models.BooleanField(default=False, verbose_name="to be tested again")),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="backtests", to="markets.market"
                    ),
                ),
            ],
            options={
                "verbose_name": "daily back-test",
                "constraints": [models.UniqueConstraint(fields=("market", "date"), name="backtest_once_a_day")],
            },
        ),
    ]
