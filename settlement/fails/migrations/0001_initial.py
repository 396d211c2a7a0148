import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("instructions", "0001_initial"),
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
        ("positions", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("side", models.CharField(choices=[("sell", "Sell"), ("buy", "Buy")], max_length=4)),
                ("quantity", models.PositiveBigIntegerField(help_text="Still failing, or failing when it was closed.")),
                (
                    "cash",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="That quantity's share of the cash, positive when the member receives.",
                        max_digits=30,
                    ),
                ),
                ("opened_date", models.DateField()),
                ("closed_date", models.DateField(null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("settled", "Settled"),
                            ("excused", "Excused"),
                            ("substituted", "Substituted"),
                        ],
                        default="open",
                        max_length=16,
                    ),
                ),
                (
                    "clearer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                (
                    "instruction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="fails", to="instructions.instruction"
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.instrument"
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("compensation", "Compensation"),
                            ("late_fee", "Late fee"),
                            ("cash_substitution", "Cash substitution"),
                        ],
                        max_length=32,
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "basis",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="The whole fail's overdue quantity at the day's price, or its overdue cash.",
                        max_digits=30,
                    ),
                ),
                (
                    "affected",
                    models.ForeignKey(
                        help_text="Whom the payee clears.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "payee",
                    models.ForeignKey(
                        help_text="None for the house.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "payer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                (
                    "fail",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="charges", to="fails.fail"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BuyIn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mandatory", models.BooleanField()),
                ("date", models.DateField()),
                (
                    "session",
                    models.CharField(
                        blank=True,
                        choices=[("morning", "Morning"), ("afternoon", "Afternoon")],
                        help_text="An optional one is for either.",
                        max_length=16,
                    ),
                ),
                ("board", models.CharField(db_collation="C", max_length=64)),
                ("quantity", models.PositiveBigIntegerField()),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="What the failing member is to be paid for that quantity.",
                        max_digits=30,
                    ),
                ),
                (
                    "delivered",
                    models.PositiveBigIntegerField(
                        default=0, help_text="How much of its fills has gone against the fail."
                    ),
                ),
                (
                    "fail",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="buy_ins", to="fails.fail"
                    ),
                ),
            ],
            options={
                "verbose_name": "buy-in",
            },
        ),
        migrations.CreateModel(
            name="OverdueLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("quantity", models.BigIntegerField()),
                ("cash", models.DecimalField(decimal_places=4, max_digits=30)),
                ("failed", models.BooleanField(help_text="Whether its own member holds it up.")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.investoraccount",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="positions.position",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="fail",
            index=models.Index(fields=["market", "closed_date"], name="fail_closed"),
        ),
        migrations.AddConstraint(
            model_name="fail",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_date", None)), fields=("instruction",), name="one_open_fail"
            ),
        ),
        migrations.AddConstraint(
            model_name="buyin",
            constraint=models.UniqueConstraint(fields=("fail", "date", "mandatory"), name="buy_in_once_a_day"),
        ),
    ]
