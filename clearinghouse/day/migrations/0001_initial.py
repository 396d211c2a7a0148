import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="DayRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("business_date", models.DateField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("start_of_day", "Start of day"),
                            ("intraday", "Intraday margin"),
                            ("end_of_day", "End of day"),
                        ],
                        max_length=16,
                    ),
                ),
                ("slot", models.CharField(blank=True, help_text="Tells one intraday run from another.", max_length=32)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("not_started", "Not started"),
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("skipped", "Skipped"),
                        ],
                        default="not_started",
                        max_length=16,
                    ),
                ),
                (
                    "opens_next",
                    models.BooleanField(default=False, help_text="Whether this end of day goes on to the next start."),
                ),
                ("started_by", models.CharField(blank=True, max_length=200)),
                ("started_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="day_runs", to="markets.market"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StepRecord",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("step", models.CharField(max_length=32)),
                ("succeeded", models.BooleanField()),
                ("outcome", models.TextField()),
                ("started_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="records", to="day.dayrun"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="dayrun",
            constraint=models.UniqueConstraint(fields=("market", "business_date", "kind", "slot"), name="day_run_once"),
        ),
        migrations.AddConstraint(
            model_name="steprecord",
            constraint=models.UniqueConstraint(
                condition=models.Q(("succeeded", True)), fields=("run", "step"), name="step_succeeds_once"
            ),
        ),
    ]
