"""The real settings, on a throw-away home. Tests never reach a database, broker or mail server of the user's."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="clearinghouse-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("CLEARINGHOUSE_")]:
    del os.environ[_name]
for _name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL"):
    os.environ.pop(_name, None)
os.environ["CLEARINGHOUSE_HOME"] = _home
os.environ.setdefault("POLARS_MAX_THREADS", "1")  # there is a test process for each core already

from clearinghouse.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # Argon2 is slow on purpose
WHITENOISE_AUTOREFRESH = True  # or each test client would index every static file
CALLS_A_MINUTE = 10_000  # the walks over every route are quicker than any client
