import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("markets", "0002_guards"),
    ]

    operations = [
        migrations.CreateModel(
            name="CorporateAction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("type", models.CharField(choices=[("split", "Split"), ("bonus", "Bonus issue")], max_length=16)),
                (
                    "ex_date",
                    models.DateField(help_text="The first day of trading at the new price.", verbose_name="ex-date"),
                ),
                (
                    "new_shares",
                    models.PositiveIntegerField(help_text="A split gives them in exchange, and a bonus issue on top."),
                ),
                ("old_shares", models.PositiveIntegerField(help_text="For this many held.")),
                ("cancelled", models.BooleanField(default=False)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corporate_actions",
                        to="markets.instrument",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("instrument", "ex_date", "type"), name="corporate_action_once"),
                    models.CheckConstraint(
                        condition=models.Q(("new_shares__gt", 0), ("old_shares__gt", 0)),
                        name="corporate_action_has_shares",
                    ),
                ],
            },
        ),
    ]
