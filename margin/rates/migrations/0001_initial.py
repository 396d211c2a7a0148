import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Publication",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="in force on")),
                ("at", models.DateTimeField(verbose_name="published at")),
                ("count", models.PositiveIntegerField(verbose_name="rates")),
                ("rises", models.PositiveIntegerField()),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rate_publications",
                        to="markets.market",
                    ),
                ),
            ],
            options={
                "verbose_name": "rate publication",
            },
        ),
        migrations.CreateModel(
            name="PublishedRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=24)),
                ("source", models.CharField(max_length=32)),
                ("previous", models.DecimalField(decimal_places=6, max_digits=24, null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="published_rates",
                        to="markets.instrument",
                    ),
                ),
                (
                    "publication",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rates", to="rates.publication"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RateOverride",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12)),
                ("set_at", models.DateTimeField()),
                ("set_by", models.CharField(max_length=200)),
                ("ended_at", models.DateTimeField(null=True)),
                ("ended_by", models.CharField(blank=True, max_length=200)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rate_overrides",
                        to="markets.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SuspectPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("close", models.DecimalField(decimal_places=8, max_digits=20)),
                (
                    "previous",
                    models.DecimalField(decimal_places=8, max_digits=20, null=True, verbose_name="previous close"),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("spike", "Spike that reverses"),
                            ("jump", "Unexplained jump"),
                            ("zero", "Zero"),
                            ("unchanged", "Stale: unchanged"),
                            ("absent", "Stale: no newer close"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("accepted", "Accepted"), ("cleared", "Cleared")],
                        default="open",
                        max_length=16,
                    ),
                ),
                ("flagged_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(null=True)),
                ("closed_by", models.CharField(blank=True, max_length=200)),
                ("note", models.CharField(blank=True, max_length=200)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="suspect_prices",
                        to="markets.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Calculation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                (
                    "basis",
                    models.CharField(
                        help_text="Of the closes, actions and rules. With any other, it is unused.", max_length=64
                    ),
                ),
                ("sha256", models.CharField(max_length=64)),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rate_calculations",
                        to="markets.market",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("market", "date"), name="rate_calculation_once_a_day")],
            },
        ),
        migrations.AddIndex(
            model_name="publication",
            index=models.Index(fields=["market", "date"], name="publication_date"),
        ),
        migrations.AddConstraint(
            model_name="rateoverride",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_at", None)), fields=("instrument",), name="one_rate_override"
            ),
        ),
        migrations.AddConstraint(
            model_name="suspectprice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "cleared"), _negated=True),
                fields=("instrument", "date", "reason", "close"),
                name="suspect_price_once",
            ),
        ),
    ]
