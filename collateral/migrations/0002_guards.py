from django.db import migrations

from clearinghouse import guards


class Migration(migrations.Migration):
    dependencies = [("collateral", "0001_initial")]
    operations = [
        guards.append_only(
            "collateral_collateralaccount", "collateral_movement", "collateral_paper", "collateral_theoreticalprice"
        ),
        guards.never_deleted("collateral_withdrawal", "collateral_accrual"),
    ]
