import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Application",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                (
                    "type",
                    models.CharField(
                        choices=[("direct", "Direct"), ("general", "General"), ("trading", "Trading")], max_length=16
                    ),
                ),
                (
                    "exchange_member",
                    models.BooleanField(default=True, help_text="If not, it only clears, and has no trading accounts."),
                ),
                ("group", models.CharField(blank=True, db_collation="C", max_length=64)),
                ("lei", models.CharField(blank=True, max_length=20, verbose_name="LEI")),
                ("bic", models.CharField(blank=True, max_length=11, verbose_name="BIC")),
                ("custodian", models.CharField(blank=True, help_text="Empty if it is its own.", max_length=200)),
                ("custodian_bic", models.CharField(blank=True, max_length=11, verbose_name="custodian's BIC")),
                ("settlement_bank", models.CharField(blank=True, max_length=200)),
                (
                    "settlement_bank_bic",
                    models.CharField(blank=True, max_length=11, verbose_name="settlement bank's BIC"),
                ),
                (
                    "paid_up_capital",
                    models.DecimalField(decimal_places=4, max_digits=30, null=True, verbose_name="paid-up capital"),
                ),
                ("risk_limit", models.DecimalField(decimal_places=4, max_digits=30, null=True)),
                ("guarantee_contribution", models.DecimalField(decimal_places=4, default=0, max_digits=30)),
                ("derivatives", models.BooleanField(default=False)),
                ("code", models.CharField(db_collation="C", max_length=64)),
                ("contact_name", models.CharField(max_length=200, verbose_name="contact")),
                ("contact_email", models.EmailField(max_length=254, verbose_name="contact's address")),
                (
                    "evidence",
                    models.JSONField(default=dict, help_text="By criterion: its `text`, and `by` whom it was entered."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("admitted", "Admitted"), ("declined", "Declined")],
                        default="open",
                        max_length=16,
                    ),
                ),
                ("received_at", models.DateTimeField()),
                ("note", models.TextField(blank=True, verbose_name="reason for declining")),
                (
                    "clearer",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.member"
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="applications", to="markets.market"
                    ),
                ),
                (
                    "member",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="members.member",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "open")), fields=("market", "code"), name="one_open_application"
                    )
                ],
            },
        ),
    ]
