"""Settings, read from the environment. docs/operating.md lists the variables."""

from datetime import timedelta
from ipaddress import ip_network
from pathlib import Path
from typing import Any

import django_stubs_ext
import environ
from csp.constants import NONE, SELF
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from clearinghouse.errors import Refusal
from clearinghouse.runtime import home, postgres, storage
from clearinghouse.staff.theme import UNFOLD as UNFOLD

django_stubs_ext.monkeypatch()

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
HOME = home.locate()

DEBUG = False
SECRET_KEY = env.str("CLEARINGHOUSE_SECRET_KEY", "") or home.secret_key(HOME)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("CLEARINGHOUSE_HOSTS", default=[])]
HOUSE_NAME = env.str("CLEARINGHOUSE_NAME", "Clearinghouse")
ADDRESS = env.str("CLEARINGHOUSE_URL", "http://127.0.0.1:8000").rstrip("/")
DEMO = env.bool("CLEARINGHOUSE_DEMO", False)

PACKAGES = {"clearinghouse", "members", "collateral", "settlement", "margin"}
INSTALLED_APPS = [
    "clearinghouse",
    "clearinghouse.api",
    "clearinghouse.approvals",
    "clearinghouse.audit",
    "clearinghouse.corporate_actions",
    "clearinghouse.day",
    "clearinghouse.documents",
    "clearinghouse.feed",
    "clearinghouse.files",
    "clearinghouse.jobs",
    "clearinghouse.ledger",
    "clearinghouse.markets",
    "clearinghouse.messaging",
    "members",
    "members.mail",
    "members.onboarding",
    "members.users",
    "collateral",
    "collateral.guarantees",
    "settlement.depository.batches",
    "collateral.receipts",
    "settlement.depository.entitlements",
    "settlement.depository.ccp_collateral",
    "settlement.depository.encumbrances",
    "settlement.depository.issuance",
    "settlement.depository.lending",
    "settlement.depository.ownership",
    "settlement.demands",
    "settlement.depository.register",
    "settlement.amendments",
    "settlement.correspondence",
    "settlement.depository.transfers",
    "settlement.fails",
    "settlement.futures",
    "settlement.instructions",
    "settlement.instructions.legs",
    "settlement.invoices",
    "settlement.positions",
    "settlement.trades",
    "margin",
    "margin.adjustments",
    "margin.backtests",
    "margin.calls",
    "margin.default_fund",
    "margin.defaults",
    "margin.disclosure",
    "margin.funding",
    "margin.limits",
    "margin.rates",
    "margin.runs",
    "margin.simulator",
    "margin.stress",
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "clearinghouse.staff.apps.StaffConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]

# Database

EMBEDDED_DATABASE = not env.str("DATABASE_URL", "")
database: dict[str, Any]
if EMBEDDED_DATABASE:
    sockets = postgres.EmbeddedPostgres(HOME).sockets
    database = {"NAME": postgres.DATABASE, "USER": postgres.USER, "HOST": str(sockets), "PORT": 5432}
else:
    try:
        given = conninfo_to_dict(env.str("DATABASE_URL"))
    except ProgrammingError:
        raise Refusal("bad_setting", "DATABASE_URL must look like postgresql://user:password@host:5432/name.") from None
    parts = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    database = {**{ours: given.pop(theirs, "") for ours, theirs in parts.items()}, "OPTIONS": given}
    if not database["NAME"]:
        raise Refusal("bad_setting", "DATABASE_URL must end in the database's name.")
database["ENGINE"] = "django.db.backends.postgresql"
database["CONN_HEALTH_CHECKS"] = True
database["OPTIONS"] = {"options": "-c lock_timeout=300s -c DateStyle=ISO", **database.get("OPTIONS", {})}
if pool_size := env.int("CLEARINGHOUSE_DATABASE_POOL", 0):
    database["OPTIONS"]["pool"] = {"min_size": 1, "max_size": pool_size, "timeout": 10}
DATABASES = {"default": database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

BACKUP_BEFORE_UPGRADE = env.bool("CLEARINGHOUSE_BACKUP_BEFORE_UPGRADE", True)
STORAGES = {
    "default": storage.configured(env.str("CLEARINGHOUSE_STORAGE_URL", ""), HOME),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Jobs and mail

BROKER_URL = env.str("CELERY_BROKER_URL", "")
# The web server and the workers hand jobs to Celery. A command runs what it needs itself, and beat sends the rest.
SEND_JOBS = env.bool("CLEARINGHOUSE_SEND_JOBS", False)
MESSAGE_FOLDER = Path(env.str("CLEARINGHOUSE_MESSAGE_FOLDER", "") or HOME / "messages")

if env.str("EMAIL_URL", ""):
    vars().update(env.email("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("CLEARINGHOUSE_MAIL_FROM", "clearinghouse@localhost")

# Pages

ROOT_URLCONF = "clearinghouse.urls"
MIDDLEWARE = [
    "clearinghouse.monitoring.logs.identify_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "clearinghouse.middleware.refuse_null_characters",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "members.users.second_factor.RequireSecondFactor",
    "clearinghouse.gate.Gate",
    "axes.middleware.AxesMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.l10n", "clearinghouse.templatetags.figures"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

TIME_ZONE = "UTC"
LANGUAGE_CODE = env.str("CLEARINGHOUSE_LANGUAGE", "") or "en-gb"
LOCALE_PATHS = [Path(env.str("CLEARINGHOUSE_TRANSLATIONS", "") or PACKAGE / "locale").resolve()]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        **{source: [SELF] for source in ("default-src", "script-src", "style-src", "form-action")},
        **{source: [NONE] for source in ("base-uri", "frame-ancestors", "object-src")},
        "img-src": [SELF, "data:"],
    }
}

if env.bool("CLEARINGHOUSE_BEHIND_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Sign-in

AUTH_USER_MODEL = "users.User"
MEMBER_MODEL = "members.Member"
LOGIN_URL = "portal:login"
LOGIN_REDIRECT_URL = "/"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
PASSWORD_RESET_TIMEOUT = 24 * 3600
SESSION_COOKIE_AGE = env.int("CLEARINGHOUSE_IDLE_MINUTES", 30) * 60
SESSION_SAVE_EVERY_REQUEST = True

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "members.users.views.locked_out"
AXES_DISABLE_ACCESS_LOG = True  # the audit log has the sign-ins
# A login is locked, from wherever it is tried. An address is not: behind a proxy, everybody has the same one.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
OTP_TOTP_ISSUER = HOUSE_NAME
OTP_TOTP_THROTTLE_FACTOR = OTP_STATIC_THROTTLE_FACTOR = 0  # a wrong code counts toward the lock-out instead

# API

DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 2**20
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["members.users.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["clearinghouse.api.permissions.StatedRoles"],
    "DEFAULT_THROTTLE_CLASSES": ["members.users.authentication.TokenThrottle"],
    "DEFAULT_THROTTLE_RATES": {"anon": "60/minute"},
    "NUM_PROXIES": int(env.bool("CLEARINGHOUSE_BEHIND_HTTPS", False)),
    "DEFAULT_PARSER_CLASSES": ["clearinghouse.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "clearinghouse.api.paging.Cursor",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "clearinghouse.api.schema.Schema",
    "EXCEPTION_HANDLER": "clearinghouse.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}
try:
    WEBHOOK_NETWORKS = [ip_network(text.strip()) for text in env.list("CLEARINGHOUSE_WEBHOOK_NETWORKS", default=[])]
except ValueError as error:
    raise Refusal(
        "bad_setting", f"CLEARINGHOUSE_WEBHOOK_NETWORKS needs networks such as 10.1.0.0/16: {error}."
    ) from None
CALLS_A_MINUTE = env.int("CLEARINGHOUSE_CALLS_A_MINUTE", 600)
FEED_CALLS_A_MINUTE = env.int("CLEARINGHOUSE_FEED_CALLS_A_MINUTE", 60_000)
SPECTACULAR_SETTINGS = {
    "TITLE": "Clearinghouse API",
    "DESCRIPTION": "Post trades and prices, make requests for approval, and read the books that a token may see.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": r"/api/v1/(markets/\{market\}/)?",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
    "DEFAULT_GENERATOR_CLASS": "clearinghouse.api.schema.Generator",
    "POSTPROCESSING_HOOKS": ["clearinghouse.api.examples.add"],
}

JSON_LOGS = env.bool("CLEARINGHOUSE_JSON_LOGS", False)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"},
        "json": {"()": "clearinghouse.monitoring.logs.JsonFormatter"},
    },
    "filters": {"links": {"()": "clearinghouse.monitoring.logs.WithoutSecretLinks"}},
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": "json" if JSON_LOGS else "plain",
            "filters": ["links"],
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "weasyprint": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
        "clearinghouse.requests": {"level": "INFO" if JSON_LOGS else "WARNING"},
    },
}
