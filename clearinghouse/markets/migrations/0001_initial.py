import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Market",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_collation="C", max_length=64, unique=True)),
                ("name", models.CharField(max_length=200)),
                ("currency", models.CharField(max_length=3)),
                ("time_zone", models.CharField(max_length=64)),
                ("opened_date", models.DateField()),
                ("business_date", models.DateField()),
                (
                    "booking_date",
                    models.DateField(help_text="The business date until its cut-off; after that, the next one."),
                ),
                (
                    "schedule_on",
                    models.BooleanField(
                        default=False, help_text="Whether the day runs by itself, by the rulebook's times."
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("symbol", models.CharField(db_collation="C", max_length=64)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("equity", "Equity"),
                            ("fund", "Fund"),
                            ("government_bond", "Government bond"),
                            ("corporate_bond", "Corporate bond"),
                            ("future", "Future"),
                        ],
                        max_length=32,
                    ),
                ),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                ("issuer", models.CharField(blank=True, max_length=200)),
                ("group", models.CharField(blank=True, db_collation="C", max_length=64)),
                ("multiplier", models.DecimalField(decimal_places=6, max_digits=16)),
                ("expiry", models.DateField(null=True)),
                ("coupon", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("coupons_per_year", models.PositiveSmallIntegerField(null=True)),
                (
                    "day_count",
                    models.CharField(
                        blank=True,
                        choices=[("30/360", "30/360"), ("ACT/360", "ACT/360"), ("ACT/365", "ACT/365")],
                        max_length=8,
                    ),
                ),
                ("cleared", models.BooleanField(verbose_name="CCP-cleared")),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="instruments", to="markets.market"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CalendarYear",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                ("source", models.CharField(max_length=16)),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calendar_years", to="markets.market"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CalendarDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("is_open", models.BooleanField(default=False)),
                ("name", models.CharField(max_length=200)),
                (
                    "confirmed",
                    models.BooleanField(help_text="Seeded holidays count, but are estimates until staff confirm them."),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calendar_days", to="markets.market"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("close", models.DecimalField(decimal_places=8, max_digits=20)),
                ("low", models.DecimalField(decimal_places=8, max_digits=20, null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="prices",
                        to="markets.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RulebookVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("effective_date", models.DateField()),
                ("content", models.JSONField()),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rulebook_versions",
                        to="markets.market",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LastTrade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("executed_at", models.DateTimeField(null=True)),
                ("trade_id", models.CharField(db_collation="C", max_length=64)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="last_trades",
                        to="markets.instrument",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("instrument", "date"), name="last_trade_once_a_day")],
            },
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(fields=("market", "symbol"), name="instrument_symbol"),
        ),
        migrations.AddConstraint(
            model_name="calendaryear",
            constraint=models.UniqueConstraint(fields=("market", "year"), name="calendar_year_once"),
        ),
        migrations.AddConstraint(
            model_name="calendarday",
            constraint=models.UniqueConstraint(fields=("market", "date"), name="calendar_day_once"),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.UniqueConstraint(fields=("instrument", "date"), name="price_once_a_day"),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.CheckConstraint(condition=models.Q(("close__gt", 0)), name="price_positive"),
        ),
    ]
