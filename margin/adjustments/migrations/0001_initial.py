import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
        ("trades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="EventDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("event", models.CharField(max_length=200)),
                ("declared_at", models.DateTimeField()),
                ("declared_by", models.CharField(max_length=200)),
                ("cancelled_at", models.DateTimeField(null=True)),
                ("cancelled_by", models.CharField(blank=True, max_length=200)),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="event_days", to="markets.market"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Exemption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField()),
                ("from_date", models.DateField(verbose_name="from")),
                ("until_date", models.DateField(null=True, verbose_name="until")),
                ("decided_at", models.DateTimeField()),
                ("decided_by", models.CharField(max_length=200)),
                ("ended_at", models.DateTimeField(null=True)),
                ("ended_by", models.CharField(blank=True, max_length=200)),
                ("end_reason", models.TextField(blank=True, verbose_name="why it was ended")),
                (
                    "scope",
                    models.CharField(
                        choices=[("member", "All the member's trades"), ("order", "One order"), ("trade", "One trade")],
                        max_length=8,
                    ),
                ),
                (
                    "subject",
                    models.CharField(blank=True, db_collation="C", max_length=64, verbose_name="order or trade id"),
                ),
                ("reference", models.CharField(db_collation="C", max_length=64, verbose_name="regulator's reference")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="%(class)ss", to="members.member"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="UpfrontException",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField()),
                ("from_date", models.DateField(verbose_name="from")),
                ("until_date", models.DateField(null=True, verbose_name="until")),
                ("decided_at", models.DateTimeField()),
                ("decided_by", models.CharField(max_length=200)),
                ("ended_at", models.DateTimeField(null=True)),
                ("ended_by", models.CharField(blank=True, max_length=200)),
                ("end_reason", models.TextField(blank=True, verbose_name="why it was ended")),
                ("granted", models.DecimalField(decimal_places=4, max_digits=30, verbose_name="limit first granted")),
                ("limit", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "event_day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exceptions",
                        to="adjustments.eventday",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="%(class)ss", to="members.member"
                    ),
                ),
            ],
            options={
                "verbose_name": "exception to up-front margin",
                "verbose_name_plural": "exceptions to up-front margin",
            },
        ),
        migrations.CreateModel(
            name="AdditionalMargin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField()),
                ("from_date", models.DateField(verbose_name="from")),
                ("until_date", models.DateField(null=True, verbose_name="until")),
                ("decided_at", models.DateTimeField()),
                ("decided_by", models.CharField(max_length=200)),
                ("ended_at", models.DateTimeField(null=True)),
                ("ended_by", models.CharField(blank=True, max_length=200)),
                ("end_reason", models.TextField(blank=True, verbose_name="why it was ended")),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="%(class)ss", to="members.member"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "additional margin",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="additional_margin_positive")
                ],
            },
        ),
        migrations.CreateModel(
            name="CustodianNotice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(db_collation="C", max_length=64)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                (
                    "status",
                    models.CharField(
                        choices=[("rejected", "Rejected"), ("reversed", "Reversed"), ("confirmed", "Confirmed")],
                        max_length=16,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
                ("settlement_date", models.DateField(help_text="The trade's.")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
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
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="custodian_notices",
                        to="trades.trade",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["market", "settlement_date"], name="custodian_notice_open")],
                "constraints": [models.UniqueConstraint(fields=("market", "reference"), name="custodian_notice_once")],
            },
        ),
        migrations.AddConstraint(
            model_name="eventday",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cancelled_at", None)), fields=("market", "date"), name="event_day_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="upfrontexception",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_at", None)), fields=("member", "event_day"), name="one_exception"
            ),
        ),
        migrations.AddConstraint(
            model_name="upfrontexception",
            constraint=models.CheckConstraint(
                condition=models.Q(("limit__gt", 0), ("limit__lte", models.F("granted"))), name="exception_is_limited"
            ),
        ),
    ]
