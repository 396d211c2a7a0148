"""Settings, read from the environment. docs/operating.md lists the variables."""

from pathlib import Path
from typing import Any

import django_stubs_ext
import environ
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from clearinghouse.errors import Refusal
from clearinghouse.runtime import home, postgres
from clearinghouse.staff.theme import UNFOLD as UNFOLD

django_stubs_ext.monkeypatch()

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent
HOME = home.locate()

DEBUG = False
SECRET_KEY = env.str("CLEARINGHOUSE_SECRET_KEY", "") or home.secret_key(HOME)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("CLEARINGHOUSE_HOSTS", default=[])]
HOUSE_NAME = env.str("CLEARINGHOUSE_NAME", "Clearinghouse")

PACKAGES = {"clearinghouse", "members", "collateral", "settlement", "margin"}
INSTALLED_APPS = [
    "clearinghouse",
    "clearinghouse.api",
    "clearinghouse.audit",
    "clearinghouse.corporate_actions",
    "clearinghouse.day",
    "clearinghouse.documents",
    "clearinghouse.files",
    "clearinghouse.jobs",
    "clearinghouse.ledger",
    "clearinghouse.markets",
    "members",
    "members.users",
    "collateral",
    "settlement.positions",
    "settlement.trades",
    "margin",
    "margin.adjustments",
    "margin.backtests",
    "margin.calls",
    "margin.rates",
    "margin.runs",
    "margin.simulator",
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "clearinghouse.staff.apps.StaffConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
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

STORAGES = {
    "default": {"BACKEND": "clearinghouse.runtime.storage.DurableStorage", "OPTIONS": {"location": HOME / "files"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Jobs and mail

BROKER_URL = env.str("CELERY_BROKER_URL", "")
# The web server and the workers hand jobs to Celery. A command runs what it needs itself, and beat sends the rest.
SEND_JOBS = env.bool("CLEARINGHOUSE_SEND_JOBS", False)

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
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "clearinghouse.middleware.refuse_null_characters",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["clearinghouse.templatetags.figures"],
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
LANGUAGE_CODE = "en-gb"

if env.bool("CLEARINGHOUSE_BEHIND_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True

# Sign-in

AUTH_USER_MODEL = "members.User"
MEMBER_MODEL = "members.Member"
LOGIN_URL = "portal:login"
LOGIN_REDIRECT_URL = "/"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]

# API

DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 2**20
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["clearinghouse.api.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["clearinghouse.api.authentication.ReadOrFeed"],
    "DEFAULT_PARSER_CLASSES": ["clearinghouse.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "clearinghouse.api.paging.Cursor",
    "DEFAULT_SCHEMA_CLASS": "clearinghouse.api.schema.Schema",
    "EXCEPTION_HANDLER": "clearinghouse.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer"}
KNOX_TOKEN_MODEL = "knox.AuthToken"
SPECTACULAR_SETTINGS = {
    "TITLE": "Clearinghouse API",
    "DESCRIPTION": "Post trades and prices. Read positions, obligations, margin, collateral, calls and documents.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": r"/api/v1/(markets/\{market\}/)?",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"weasyprint": {"level": "ERROR"}, "fontTools": {"level": "ERROR"}},
}
