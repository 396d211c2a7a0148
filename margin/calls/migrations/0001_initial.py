import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("markets", "0001_initial"),
        ("members", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="MarginCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(help_text="The number of its first notice.", max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("issued", "Issued"),
                            ("acknowledged", "Acknowledged"),
                            ("part_met", "Part-met"),
                            ("overdue", "Overdue"),
                            ("met", "Met"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="issued",
                        max_length=16,
                    ),
                ),
                (
                    "timing",
                    models.CharField(choices=[("intraday", "Intraday"), ("end_of_day", "End of day")], max_length=16),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("shortfall", "Shortfall"),
                            ("cash_only", "Cash only"),
                            ("additional", "Additional margin"),
                        ],
                        help_text="Why what is outstanding is due.",
                        max_length=16,
                    ),
                ),
                (
                    "called",
                    models.DecimalField(decimal_places=4, help_text="The amount of its latest notice.", max_digits=30),
                ),
                ("outstanding", models.DecimalField(decimal_places=4, max_digits=30)),
                (
                    "in_cash",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="The part of what is outstanding that only cash can meet.",
                        max_digits=30,
                    ),
                ),
                ("currency", models.CharField(help_text="In which it is to be paid.", max_length=3)),
                (
                    "payable",
                    models.DecimalField(
                        decimal_places=4, help_text="What is outstanding, in that currency.", max_digits=30
                    ),
                ),
                ("business_date", models.DateField()),
                ("issued_at", models.DateTimeField()),
                ("due_at", models.DateTimeField()),
                (
                    "acknowledged_at",
                    models.DateTimeField(help_text="A revised notice needs acknowledging again.", null=True),
                ),
                ("acknowledged_by", models.CharField(blank=True, max_length=200)),
                ("escalations", models.PositiveSmallIntegerField(default=0)),
                ("watch_at", models.DateTimeField(help_text="When beat should next have it looked at.", null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                ("closed_date", models.DateField(null=True)),
                ("note", models.TextField(blank=True, help_text="Why it was cancelled.")),
                ("letters", models.ManyToManyField(related_name="+", to="documents.document")),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="margin_calls", to="markets.market"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calls", to="members.member"
                    ),
                ),
                ("notices", models.ManyToManyField(related_name="+", to="documents.document")),
                (
                    "run",
                    models.ForeignKey(
                        help_text="The run of its latest notice.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calls",
                        to="runs.marginrun",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("market", "number"), name="call_number"),
                    models.UniqueConstraint(
                        condition=models.Q(("closed_at", None)), fields=("member",), name="one_open_call"
                    ),
                ],
            },
        ),
    ]
