import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
        ("positions", "0001_initial"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Instruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("order", models.CharField(blank=True, db_collation="C", db_default="", max_length=64)),
                (
                    "pair",
                    models.CharField(
                        blank=True,
                        db_collation="C",
                        db_default="",
                        help_text="Shared by the two sides that settle member to member.",
                        max_length=64,
                    ),
                ),
                ("made_date", models.DateField()),
                ("settlement_date", models.DateField()),
                ("closed_date", models.DateField(help_text="When it was completed or replaced.", null=True)),
                ("quantity", models.BigIntegerField()),
                ("cash", models.DecimalField(decimal_places=4, max_digits=30)),
                ("settled_quantity", models.BigIntegerField(db_default=0)),
                ("settled_cash", models.DecimalField(db_default=0, decimal_places=4, max_digits=30)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("failed", "Failed"),
                            ("accepted", "Accepted"),
                            ("recalled", "Recalled"),
                            ("cancelled", "Cancelled"),
                            ("complete", "Complete"),
                        ],
                        max_length=16,
                    ),
                ),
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
                    "counterparty",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="None for the house.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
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
                    "market",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="markets.market",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="None for the payment of a fail's charges.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="positions.position",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="instructions.instruction",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="If it settles gross.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="trades.trade",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="InstructionChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField()),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("failed", "Failed"),
                            ("accepted", "Accepted"),
                            ("recalled", "Recalled"),
                            ("cancelled", "Cancelled"),
                            ("complete", "Complete"),
                        ],
                        max_length=16,
                    ),
                ),
                ("quantity", models.BigIntegerField(db_default=0)),
                ("cash", models.DecimalField(db_default=0, decimal_places=4, max_digits=30)),
                ("note", models.TextField(blank=True)),
                (
                    "instruction",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="history",
                        to="instructions.instruction",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StatementLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                (
                    "instruction",
                    models.CharField(
                        db_collation="C",
                        help_text="As the depository gave it: the house may not know it.",
                        max_length=64,
                    ),
                ),
                ("quantity", models.BigIntegerField()),
                ("cash", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "market",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="markets.market",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StatusReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(db_collation="C", max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("failed", "Failed"),
                            ("accepted", "Accepted"),
                            ("recalled", "Recalled"),
                            ("cancelled", "Cancelled"),
                            ("complete", "Complete"),
                        ],
                        max_length=16,
                    ),
                ),
                ("settled_quantity", models.BigIntegerField(null=True)),
                ("settled_cash", models.DecimalField(decimal_places=4, max_digits=30, null=True)),
                (
                    "cause",
                    models.CharField(
                        blank=True, choices=[("member", "Member"), ("counterparty", "Counterparty")], max_length=16
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
                (
                    "sequence",
                    models.BigIntegerField(help_text="Higher in a later report on the same instruction.", null=True),
                ),
                (
                    "instruction",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="reports",
                        to="instructions.instruction",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="markets.market",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FailNotice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("settlement_date", models.DateField()),
                ("side", models.CharField(choices=[("sell", "Sell"), ("buy", "Buy")], max_length=4)),
                ("quantity", models.PositiveBigIntegerField()),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.investoraccount",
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
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("market", "settlement_date", "member", "instrument", "side", "account"),
                        name="fail_notice_once",
                        nulls_distinct=False,
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["market", "closed_date"], name="instruction_closed"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                condition=models.Q(("order", ""), _negated=True), fields=["market", "order"], name="instruction_order"
            ),
        ),
        migrations.AddIndex(
            model_name="instructionchange",
            index=models.Index(fields=["business_date"], name="instruction_change_date"),
        ),
        migrations.AddConstraint(
            model_name="statementline",
            constraint=models.UniqueConstraint(fields=("market", "date", "instruction"), name="statement_line_once"),
        ),
        migrations.AddConstraint(
            model_name="statusreport",
            constraint=models.UniqueConstraint(fields=("market", "reference"), name="status_report_once"),
        ),
    ]
