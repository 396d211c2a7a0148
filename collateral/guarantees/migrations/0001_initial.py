import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Guarantee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "expiry_date",
                    models.DateField(
                        help_text="Its last day. For a self-renewing one, its next anniversary.", verbose_name="expires"
                    ),
                ),
                (
                    "haircut",
                    models.DecimalField(
                        decimal_places=6,
                        default=0,
                        help_text="Set by risk. The rulebook's applies if it is higher.",
                        max_digits=12,
                    ),
                ),
                (
                    "paid",
                    models.DecimalField(
                        decimal_places=4, default=0, help_text="By the issuer, on demand.", max_digits=30
                    ),
                ),
                ("is_held", models.BooleanField(default=True, help_text="Until it is withdrawn, or paid in full.")),
                ("reference", models.CharField(db_collation="C", max_length=64)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("guarantee", "guarantee"),
                            ("insurance_guarantee", "insurance_guarantee"),
                            ("non_bank_guarantee", "non_bank_guarantee"),
                        ],
                        max_length=32,
                    ),
                ),
                (
                    "issuer_as_written",
                    models.CharField(help_text="So that a file can be loaded twice.", max_length=200),
                ),
                ("currency", models.CharField(max_length=3)),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                ("issue_date", models.DateField(verbose_name="issued")),
                ("first_expiry_date", models.DateField()),
                ("self_renewing", models.BooleanField(default=False, verbose_name="self-renewing")),
                ("declared_related", models.BooleanField(default=False)),
                ("lodged_date", models.DateField(verbose_name="lodged")),
                ("lodged_at", models.DateTimeField()),
                ("withdrawal_date", models.DateField(help_text="The day agreed for it.", null=True)),
                (
                    "demanded",
                    models.DecimalField(
                        decimal_places=4,
                        default=0,
                        help_text="What the issuer has been asked for, and has yet to pay.",
                        max_digits=30,
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="guarantees", to="markets.market"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="guarantees", to="members.member"
                    ),
                ),
                (
                    "replaced_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaces",
                        to="guarantees.guarantee",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "expiry_date",
                    models.DateField(
                        help_text="Its last day. For a self-renewing one, its next anniversary.", verbose_name="expires"
                    ),
                ),
                (
                    "haircut",
                    models.DecimalField(
                        decimal_places=6,
                        default=0,
                        help_text="Set by risk. The rulebook's applies if it is higher.",
                        max_digits=12,
                    ),
                ),
                (
                    "paid",
                    models.DecimalField(
                        decimal_places=4, default=0, help_text="By the issuer, on demand.", max_digits=30
                    ),
                ),
                ("is_held", models.BooleanField(default=True, help_text="Until it is withdrawn, or paid in full.")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("lodged", "Lodged"),
                            ("haircut_set", "Haircut set"),
                            ("reminded", "Reminder sent"),
                            ("renewal_overdue", "Renewal overdue"),
                            ("suspended", "Member suspended"),
                            ("expired", "Expired"),
                            ("renewed", "Renewed"),
                            ("confirmed", "Confirmed by the issuer"),
                            ("replaced", "Replaced"),
                            ("withdrawal_agreed", "Withdrawal agreed"),
                            ("withdrawal_called_off", "Withdrawal called off"),
                            ("withdrawn", "Withdrawn"),
                            ("demanded", "Demand made"),
                            ("demand_cancelled", "Demand cancelled"),
                            ("paid", "Paid by the issuer"),
                        ],
                        max_length=32,
                    ),
                ),
                ("business_date", models.DateField()),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                ("note", models.TextField(blank=True)),
                (
                    "letter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
                (
                    "scan",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="documents.scan"
                    ),
                ),
                (
                    "guarantee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="guarantees.guarantee"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Issuer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("bank", "Bank"),
                            ("insurer", "Insurer"),
                            ("non_bank", "Non-bank financial institution"),
                        ],
                        default="bank",
                        max_length=16,
                    ),
                ),
                ("jurisdiction", models.CharField(blank=True, max_length=200)),
                ("registration", models.CharField(blank=True, help_text="With the central bank.", max_length=200)),
                ("group", models.CharField(blank=True, db_collation="C", max_length=64)),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[("approved", "Approved"), ("barred", "Barred")],
                        help_text="That of staff. With none, the rulebook decides.",
                        max_length=16,
                    ),
                ),
                ("exposure_limit", models.DecimalField(decimal_places=4, max_digits=30, null=True)),
                ("concentration_limit", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="guarantee_issuers",
                        to="markets.market",
                    ),
                ),
            ],
            options={
                "verbose_name": "guarantee issuer",
            },
        ),
        migrations.AddField(
            model_name="guarantee",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="guarantees", to="guarantees.issuer"
            ),
        ),
        migrations.CreateModel(
            name="PriorApproval",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("jurisdiction", models.CharField(max_length=200)),
                ("currency", models.CharField(max_length=3)),
                ("amount", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prior_approvals",
                        to="guarantees.issuer",
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="documents.document"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="prior_approvals", to="members.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("currency", models.CharField(max_length=3)),
                ("amounts", models.JSONField(help_text="By segment, in that currency. The rest is unallocated.")),
                ("submitted_at", models.DateTimeField(verbose_name="submitted")),
                ("due_date", models.DateField(help_text="The business day on which it is to take effect.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("applied", "Applied"),
                            ("refused", "Refused"),
                            ("superseded", "Superseded"),
                        ],
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("applied_date", models.DateField(null=True)),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
                ("note", models.TextField(blank=True)),
                (
                    "letter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="allocations", to="members.member"
                    ),
                ),
                (
                    "guarantee",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="guarantees.guarantee",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("status", "waiting")), fields=["due_date"], name="allocation_waiting"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="issuer",
            constraint=models.UniqueConstraint(
                models.F("market"), django.db.models.functions.text.Lower("name"), name="issuer_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="guarantee",
            constraint=models.UniqueConstraint(fields=("market", "reference"), name="guarantee_reference"),
        ),
        migrations.AddConstraint(
            model_name="guarantee",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("amount__gt", 0),
                    (
                        "amount__gte",
                        django.db.models.expressions.CombinedExpression(models.F("paid"), "+", models.F("demanded")),
                    ),
                    ("demanded__gte", 0),
                    ("paid__gte", 0),
                ),
                name="guarantee_not_overdrawn",
            ),
        ),
    ]
