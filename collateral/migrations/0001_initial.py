from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("approvals", "0001_initial"),
        ("documents", "0001_initial"),
        ("files", "0001_initial"),
        ("ledger", "0001_initial"),
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Requirement",
            fields=[
                (
                    "member",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="members.member",
                    ),
                ),
                ("margin", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=30)),
                (
                    "extra_margin",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="The part that its risk limit adds.",
                        max_digits=30,
                    ),
                ),
                (
                    "client_margins",
                    models.JSONField(default=dict, help_text="The parts of segregated clients, by position account."),
                ),
                ("under_call", models.BooleanField(default=False)),
                (
                    "collateral",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0"),
                        help_text="The net collateral that the margin was set against.",
                        max_digits=30,
                    ),
                ),
                (
                    "valued",
                    models.JSONField(
                        default=list, help_text="Each account's code, value, cash and client in the last batch."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CollateralAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("margin", "Margin"),
                            ("extra_margin", "Extra margin"),
                            ("intraday_funding", "Intraday funding"),
                            ("default_fund", "Default fund"),
                            ("security_deposit", "Security deposit"),
                            ("free_cash", "Free cash"),
                            ("segregated", "Segregated client"),
                        ],
                        max_length=32,
                    ),
                ),
                ("code", models.CharField(max_length=129)),
                (
                    "client",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.positionaccount",
                    ),
                ),
                (
                    "ledger_account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.account"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collateral_accounts",
                        to="members.member",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Accrual",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("currency", models.CharField(max_length=3)),
                ("first_date", models.DateField(verbose_name="from")),
                ("days", models.PositiveSmallIntegerField()),
                ("balance", models.DecimalField(decimal_places=4, max_digits=30)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12)),
                ("year", models.PositiveSmallIntegerField(verbose_name="days in the year")),
                ("paid_date", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accruals",
                        to="collateral.collateralaccount",
                    ),
                ),
            ],
            options={
                "verbose_name": "interest accrual",
            },
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("asset", models.CharField(help_text="As the ledger names it.", max_length=80)),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                ("reference", models.CharField(db_collation="C", max_length=64)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deposit", "Deposit"),
                            ("withdrawal", "Withdrawal"),
                            ("transfer", "Transfer"),
                            ("interest", "Interest"),
                            ("corporate_action", "Corporate action"),
                            ("proceeds", "Proceeds"),
                            ("realised", "Realised"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="collateral.collateralaccount",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "transaction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.transaction"
                    ),
                ),
            ],
            options={
                "verbose_name": "collateral movement",
            },
        ),
        migrations.CreateModel(
            name="Paper",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(db_collation="C", max_length=64)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("fixed_deposit", "Fixed deposit"),
                            ("savings_certificate", "Savings certificate"),
                            ("life_policy", "Life policy"),
                            ("demand_draft", "Demand draft"),
                            ("pay_order", "Pay order"),
                        ],
                        max_length=32,
                    ),
                ),
                ("issuer", models.CharField(max_length=200)),
                ("currency", models.CharField(max_length=3)),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="Its face amount, or a life policy's surrender value.",
                        max_digits=30,
                    ),
                ),
                ("issued", models.DateField(null=True)),
                ("expires", models.DateField(null=True, verbose_name="matures")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="papers",
                        to="collateral.collateralaccount",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "scan",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="documents.scan"
                    ),
                ),
            ],
            options={
                "verbose_name": "lodged instrument",
            },
        ),
        migrations.CreateModel(
            name="StaleMark",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField()),
                (
                    "account_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        help_text="If only these margined accounts changed.",
                        null=True,
                        size=None,
                    ),
                ),
                (
                    "load",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="If it brought trades.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="files.load",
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
                        help_text="Empty for all members.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TheoreticalPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="theoretical_prices",
                        to="markets.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("asset", models.CharField(help_text="As the ledger names it.", max_length=80)),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                ("reference", models.CharField(db_collation="C", max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[("reserved", "Reserved"), ("paid", "Paid"), ("released", "Released")],
                        default="reserved",
                        max_length=16,
                    ),
                ),
                ("requested_at", models.DateTimeField()),
                ("answer_by", models.DateTimeField(help_text="If the rulebook sets a time.", null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="collateral.collateralaccount",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="approvals.request"
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="collateralaccount",
            constraint=models.UniqueConstraint(fields=("member", "code"), name="collateral_account_once"),
        ),
        migrations.AddConstraint(
            model_name="collateralaccount",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("client__isnull", False), ("kind", "segregated")),
                    models.Q(models.Q(("kind", "segregated"), _negated=True), ("client", None)),
                    _connector="OR",
                ),
                name="only_segregated_accounts_have_a_client",
            ),
        ),
        migrations.AddIndex(
            model_name="accrual",
            index=models.Index(condition=models.Q(("paid_date", None)), fields=["account"], name="accrual_unpaid"),
        ),
        migrations.AddConstraint(
            model_name="accrual",
            constraint=models.UniqueConstraint(fields=("account", "currency", "first_date"), name="accrual_once"),
        ),
        migrations.AddConstraint(
            model_name="paper",
            constraint=models.UniqueConstraint(fields=("market", "reference"), name="paper_reference"),
        ),
        migrations.AddConstraint(
            model_name="withdrawal",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "reserved")),
                fields=("market", "reference"),
                name="withdrawal_reserved_once",
            ),
        ),
    ]
