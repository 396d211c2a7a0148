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
                ("status", models.CharField(choices=[("open", "Open"), ("met", "Met")], default="open", max_length=16)),
                (
                    "called",
                    models.DecimalField(decimal_places=4, help_text="The amount of its latest notice.", max_digits=30),
                ),
                ("outstanding", models.DecimalField(decimal_places=4, max_digits=30)),
                ("business_date", models.DateField()),
                ("issued_at", models.DateTimeField()),
                ("due_at", models.DateTimeField()),
                ("lapsed", models.BooleanField(default=False, help_text="Whether its deadline has been seen to pass.")),
                ("met_at", models.DateTimeField(null=True)),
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
                        condition=models.Q(("status", "open")), fields=("member",), name="one_open_call"
                    ),
                ],
            },
        ),
    ]
