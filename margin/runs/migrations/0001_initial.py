from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("files", "0001_initial"),
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="TradeSnapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("booked_date", models.DateField()),
                ("count", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MarginRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField()),
                (
                    "next_date",
                    models.DateField(help_text="By the calendar as it then stood.", verbose_name="next business date"),
                ),
                (
                    "trigger",
                    models.CharField(
                        choices=[
                            ("start_of_day", "Start of day"),
                            ("intraday", "Intraday"),
                            ("end_of_day", "End of day"),
                            ("new_data", "New data"),
                            ("price_move", "Price move"),
                        ],
                        max_length=16,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                (
                    "settling_from",
                    models.DateField(help_text="The snapshots' trades that settle on or after this date were open."),
                ),
                ("instruments_sha256", models.CharField(max_length=64, verbose_name="prices and rates")),
                ("accounts_sha256", models.CharField(max_length=64, verbose_name="DVP and foreign accounts")),
                ("members_sha256", models.CharField(max_length=64, verbose_name="members' terms")),
                ("futures_sha256", models.CharField(max_length=64, verbose_name="futures positions")),
                ("amendments_sha256", models.CharField(max_length=64, verbose_name="rejections and exemptions")),
                ("overdue_sha256", models.CharField(max_length=64, verbose_name="overdue positions")),
                ("changed_sides_sha256", models.CharField(max_length=64, verbose_name="amended sides")),
                (
                    "moved_dates_sha256",
                    models.CharField(max_length=64, verbose_name="settlement dates moved by holidays"),
                ),
                ("results_sha256", models.CharField(max_length=64, verbose_name="results per account")),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="margin_runs", to="markets.market"
                    ),
                ),
                (
                    "rulebook_version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.rulebookversion"
                    ),
                ),
                ("trade_snapshots", models.ManyToManyField(related_name="runs", to="runs.tradesnapshot")),
            ],
        ),
        migrations.CreateModel(
            name="MemberMargin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("initial_margin", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=30)),
                ("variation_margin", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=30)),
                ("fails_margin", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=30)),
                ("add_on", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=30)),
                (
                    "risk_limit_add_on",
                    models.DecimalField(
                        decimal_places=4, default=Decimal("0"), help_text="A part of the add-on.", max_digits=30
                    ),
                ),
                (
                    "additional_margin",
                    models.DecimalField(
                        decimal_places=4, default=Decimal("0"), help_text="A part of the add-on.", max_digits=30
                    ),
                ),
                (
                    "derivatives_initial_margin",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="The part of initial margin on futures.",
                        max_digits=30,
                    ),
                ),
                (
                    "derivatives_margin",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="The part of the total that is on futures.",
                        max_digits=30,
                    ),
                ),
                (
                    "deferred",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="What an exception lets wait until the end of the day.",
                        max_digits=30,
                    ),
                ),
                ("collateral", models.DecimalField(decimal_places=4, max_digits=30, verbose_name="net collateral")),
                ("shortfall", models.DecimalField(decimal_places=4, max_digits=30)),
                ("cash_shortfall", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="margins", to="members.member"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="runs.marginrun"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("run", "member"), name="member_margin_once")],
            },
        ),
        migrations.CreateModel(
            name="ProvisionalChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "account_id",
                    models.BigIntegerField(help_text="Of the kind of account that the run's model margins."),
                ),
                ("initial_margin", models.DecimalField(decimal_places=4, max_digits=30)),
                ("variation_margin", models.DecimalField(decimal_places=4, max_digits=30)),
                ("fails_margin", models.DecimalField(decimal_places=4, max_digits=30)),
                ("add_on", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "clearer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="provisional_changes",
                        to="runs.marginrun",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "clearer", "account_id"), name="provisional_change_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="ProvisionalLoad",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "load",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="files.load",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="provisional_loads",
                        to="runs.marginrun",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ProvisionalPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="markets.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="provisional_prices",
                        to="runs.marginrun",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("run", "instrument"), name="provisional_price_once")],
            },
        ),
        migrations.AddConstraint(
            model_name="tradesnapshot",
            constraint=models.UniqueConstraint(fields=("market", "booked_date", "count"), name="trade_snapshot_once"),
        ),
        migrations.AddIndex(
            model_name="marginrun",
            index=models.Index(fields=["market", "-id"], name="margin_run_latest"),
        ),
        migrations.AddConstraint(
            model_name="marginrun",
            constraint=models.UniqueConstraint(
                condition=models.Q(("trigger", "end_of_day")),
                fields=("market", "business_date"),
                name="one_closing_run",
            ),
        ),
    ]
