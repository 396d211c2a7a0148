import django.contrib.auth.models
import django.contrib.auth.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("markets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_collation="C", max_length=64)),
                ("name", models.CharField(max_length=200)),
                (
                    "type",
                    models.CharField(
                        choices=[("direct", "Direct"), ("general", "General"), ("trading", "Trading")], max_length=16
                    ),
                ),
                ("group", models.CharField(blank=True, db_collation="C", max_length=64)),
                (
                    "paid_up_capital",
                    models.DecimalField(decimal_places=4, max_digits=30, null=True, verbose_name="paid-up capital"),
                ),
                ("risk_limit", models.DecimalField(decimal_places=4, max_digits=30, null=True)),
                ("guarantee_contribution", models.DecimalField(decimal_places=4, default=0, max_digits=30)),
                ("derivatives", models.BooleanField(default=False)),
                ("admitted_date", models.DateField()),
                (
                    "clearer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trading_members",
                        to="members.member",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="markets.market"
                    ),
                ),
            ],
            options={
                "ordering": ["market_id", "code"],
            },
        ),
        migrations.CreateModel(
            name="InvestorAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_collation="C", max_length=64)),
                ("capacity", models.CharField(choices=[("client", "Client"), ("house", "House")], max_length=8)),
                (
                    "dvp",
                    models.BooleanField(
                        help_text="Settles through a custodian, delivery against payment.", verbose_name="DVP"
                    ),
                ),
                ("foreign", models.BooleanField()),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="%(class)ss",
                        to="members.member",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "role",
                    models.CharField(
                        choices=[("staff", "Staff"), ("member", "Member"), ("feed", "Exchange feed")],
                        default="staff",
                        max_length=16,
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="markets.market"
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="members.member",
                    ),
                ),
            ],
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="PositionAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_collation="C", max_length=64)),
                ("capacity", models.CharField(choices=[("client", "Client"), ("house", "House")], max_length=8)),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="%(class)ss",
                        to="members.member",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("margin_shortfall", "Margin shortfall"),
                            ("clearer_suspended", "Clearer suspended"),
                            ("staff_decision", "Staff decision"),
                        ],
                        max_length=32,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("started_date", models.DateField()),
                ("started_at", models.DateTimeField()),
                ("started_by", models.CharField(max_length=200)),
                ("lifted_date", models.DateField(null=True)),
                ("lifted_at", models.DateTimeField(null=True)),
                ("lifted_by", models.CharField(blank=True, max_length=200)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="suspensions", to="members.member"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TradingAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_collation="C", max_length=64)),
                ("capacity", models.CharField(choices=[("client", "Client"), ("house", "House")], max_length=8)),
                ("basis", models.CharField(choices=[("gross", "Gross"), ("net", "Net")], max_length=8)),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="%(class)ss",
                        to="members.member",
                    ),
                ),
                (
                    "position_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trading_accounts",
                        to="members.positionaccount",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(fields=("market", "code"), name="member_code"),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("clearer__isnull", False), ("type", "trading")),
                    models.Q(models.Q(("type", "trading"), _negated=True), ("clearer", None)),
                    _connector="OR",
                ),
                name="only_trading_members_have_a_clearer",
            ),
        ),
        migrations.AddConstraint(
            model_name="investoraccount",
            constraint=models.UniqueConstraint(fields=("member", "code"), name="investoraccount_code"),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("is_staff", True), ("market", None), ("member", None), ("role", "staff")),
                    models.Q(
                        ("is_staff", False),
                        ("is_superuser", False),
                        ("market__isnull", False),
                        ("member__isnull", False),
                        ("role", "member"),
                    ),
                    models.Q(
                        ("is_staff", False),
                        ("is_superuser", False),
                        ("market__isnull", False),
                        ("member", None),
                        ("role", "feed"),
                    ),
                    _connector="OR",
                ),
                name="user_fits_role",
            ),
        ),
        migrations.AddConstraint(
            model_name="positionaccount",
            constraint=models.UniqueConstraint(fields=("member", "code"), name="positionaccount_code"),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.UniqueConstraint(
                condition=models.Q(("lifted_date", None)), fields=("member", "reason"), name="suspended_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="tradingaccount",
            constraint=models.UniqueConstraint(fields=("member", "code"), name="tradingaccount_code"),
        ),
    ]
