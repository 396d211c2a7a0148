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
            name="Trade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_id", models.CharField(db_collation="C", max_length=64, verbose_name="trade id")),
                ("board", models.CharField(db_collation="C", max_length=64)),
                ("cleared", models.BooleanField(verbose_name="CCP-cleared")),
                ("direct", models.BooleanField(verbose_name="direct settlement")),
                ("negotiated", models.BooleanField(verbose_name="negotiated deal")),
                (
                    "future",
                    models.BooleanField(
                        db_default=False, help_text="If so, it has a futures position and no instruction."
                    ),
                ),
                ("quantity", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                ("executed_at", models.DateTimeField(null=True)),
                ("trade_date", models.DateField()),
                ("booked_date", models.DateField(help_text="The business date from which the house counts it.")),
                ("settlement_date", models.DateField()),
                ("buyer_order", models.CharField(blank=True, db_collation="C", max_length=64)),
                ("buyer_rejected", models.BooleanField()),
                ("seller_order", models.CharField(blank=True, db_collation="C", max_length=64)),
                ("seller_rejected", models.BooleanField()),
                ("seller_prevalidated", models.BooleanField(verbose_name="seller pre-validated")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "buyer_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.investoraccount",
                    ),
                ),
                (
                    "buyer_clearer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "buyer_position_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.positionaccount",
                    ),
                ),
                (
                    "buyer_trading_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.tradingaccount",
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
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "seller_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.investoraccount",
                    ),
                ),
                (
                    "seller_clearer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "seller_position_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.positionaccount",
                    ),
                ),
                (
                    "seller_trading_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.tradingaccount",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["market", "booked_date", "load"], name="trade_day")],
                "constraints": [
                    models.UniqueConstraint(fields=("market", "trade_id"), name="trade_once"),
                    models.CheckConstraint(
                        condition=models.Q(("price__gt", 0), ("quantity__gt", 0)), name="trade_positive"
                    ),
                ],
            },
        ),
    ]
